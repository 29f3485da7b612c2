components:
  schemas:
    MicrostructureForm:
      description: >-
        Where a file leaves something open, the error names the field that settles it.
        docs/files.md describes the formats.
      properties:
        file:
          type: array
          description: A .vti, a .tesr or a table of voxels; with it, material.yaml or a table of grains.
          minItems: 1
          maxItems: 2
          items: {type: string, format: binary}
        name?: !ref Name
        materials?:
          type: string
          description: One name for a file of one phase; else pairs of phase and material, or a JSON object.
          examples: [fe, "Aluminum=fe,Copper=cu"]
        angle_unit?: {type: string, enum: [deg, rad], description: Of a table's Euler angles.}
        orientation_source?:
          type: string
          enum: [grains, voxels, table]
          description: Which of a .tesr's orientations to use, or those of the second file.
        columns?:
          type: string
          description: Names a table's columns; `-` leaves one out.
          examples: ["grain,phi1,Phi,phi2", "a.txt:x,y,z,grain;b.txt:qw,qx,qy,qz"]
        decimal_mark?: {type: string, enum: [point, comma]}
        encoding?: {type: string, description: Of text that is not Unicode., examples: [windows-1250]}
        array?: {type: string, description: The array of a .vti that holds the grain ids.}
        spacing?: {type: string, description: Replaces the file's voxel edges., examples: ["1,1,2.5"]}
