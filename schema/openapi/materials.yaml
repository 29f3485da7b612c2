paths:
  /materials:
    get:
      operationId: list_materials
      tags: [Materials]
      summary: List materials, the built-in ones first
      parameters: [!param Cursor, !param Limit]
      responses: {200: !page Material}
    post:
      operationId: create_material
      tags: [Materials]
      summary: Add a material
      requestBody: !body MaterialDefinition
      responses: {201: !reply Material}
  /materials/{name}:
    get:
      operationId: get_material
      tags: [Materials]
      summary: Get a material
      parameters: [{name: name, in: path, required: true, schema: !ref MaterialName}]
      responses: {200: !reply Material}
components:
  schemas:
    MaterialName: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"}
    Modulus: {type: number, minimum: -1.0e+15, maximum: 1.0e+15, description: MPa.}
    MaterialDefinition:
      description: >-
        A single crystal, by exactly the independent constants of its symmetry. Cubic has C11, C12
        and C44; hexagonal adds C13 and C33; tetragonal adds C66; orthotropic has all nine. The
        unique axis is the third.
      examples: [{name: ni, symmetry: cubic, C11: 246500, C12: 147300, C44: 124700}]
      properties:
        name: !ref MaterialName
        symmetry: {type: string, enum: [cubic, hexagonal, tetragonal, orthotropic]}
        C11: !ref Modulus
        C12: !ref Modulus
        C13?: !ref Modulus
        C22?: !ref Modulus
        C23?: !ref Modulus
        C33?: !ref Modulus
        C44: !ref Modulus
        C55?: !ref Modulus
        C66?: !ref Modulus
        plasticity?: !ref Plasticity
    Plasticity:
      description: Slip rate = reference_rate |tau / g|^exponent sign(tau). Give the constants of one hardening law.
      properties:
        slip: {type: string, enum: [fcc, bcc]}
        hardening: {type: string, enum: [kocks_mecking, phenomenological]}
        reference_rate: {type: number, exclusiveMinimum: 0, description: 1/s.}
        exponent: {type: number, minimum: 1}
        initial_resistance: {type: number, exclusiveMinimum: 0, description: MPa.}
        hardening_modulus?: {type: number, description: "Kocks-Mecking: H, MPa."}
        recovery?: {type: number, description: "Kocks-Mecking: R."}
        saturation_resistance?: {type: number, description: "Phenomenological: MPa."}
        h0?: {type: number, description: "Phenomenological: MPa."}
        a?: {type: number, description: "Phenomenological: the exponent of saturation."}
        self_and_coplanar?: {type: number, description: "Phenomenological: interaction within a slip plane."}
        other_latent?: {type: number, description: "Phenomenological: interaction between planes."}
    Material:
      extends: [MaterialDefinition]
      properties:
        builtin: {type: boolean}
        stiffness: !ref Stiffness In the crystal frame.
        moduli: !ref Moduli
