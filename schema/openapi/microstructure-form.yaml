components:
  schemas:
    MicrostructureForm:
      description: Where a file leaves something open, the error names the field that settles it.
      properties:
        file: {type: array, minItems: 1, items: {type: string, format: binary}}
        name?: !ref Name
        materials?: {type: string, examples: [fe, "Aluminum=fe,Copper=cu"]}
        angle_unit?: {type: string, enum: [deg, rad]}
        orientation_source?: {type: string, enum: [grains, voxels, table]}
        columns?: {type: string}
        decimal_mark?: {type: string, enum: [point, comma]}
        encoding?: {type: string}
        array?: {type: string}
        spacing?: {type: string}
