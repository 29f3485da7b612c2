components:
  schemas:
    Strain:
      type: array
      description: A symmetric tensor. Its shears are tensor shears, half the engineering ones.
      examples: [[[0.001, 0, 0], [0, 0, 0], [0, 0, 0]]]
      minItems: 3
      maxItems: 3
      items: {type: array, minItems: 3, maxItems: 3, items: {type: number, minimum: -100, maximum: 100}}
    Stress:
      type: array
      description: MPa.
      minItems: 3
      maxItems: 3
      items: {type: array, minItems: 3, maxItems: 3, items: {type: number}}
    Stiffness:
      type: array
      description: MPa; Voigt order 11 22 33 23 13 12, for engineering shear.
      minItems: 6
      maxItems: 6
      items: {type: array, minItems: 6, maxItems: 6, items: {type: number}}
    Moduli:
      description: MPa. The first four are those of the mean over all directions.
      properties:
        young: {type: number}
        shear: {type: number}
        bulk: {type: number}
        poisson: {type: number}
        anisotropy: {type: number, description: The universal anisotropy index; 0 when isotropic.}
        young_along: {type: array, items: {type: number}, description: "Along x, y and z."}
        shear_in: {type: array, items: {type: number}, description: "In the planes yz, xz and xy."}
    UniaxialLoading:
      description: Uniaxial stress in equal steps. The other five components are stress-free.
      properties:
        type: {type: string, enum: [uniaxial]}
        axis: !ref Axis
        strain_rate: {type: number, exclusiveMinimum: 0, description: 1/s.}
        max_strain: {type: number, minimum: -100, maximum: 100, description: Negative compresses.}
        steps: {type: integer, minimum: 1}
    HistoryLoading:
      description: Any strain history, linear between its steps, from zero strain at time 0.
      properties:
        type: {type: string, enum: [history]}
        times: {type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0}, description: s; increasing.}
        strains: {type: array, minItems: 1, items: !ref Strain}
        stress_free:
          type: array
          description: Components whose mean stress is held at zero. Their strains must be given as 0.
          default: []
          items: {type: string, enum: [xx, yy, zz, yz, xz, xy]}
    Load:
      properties:
        strain?: !ref Strain
        strains?: {type: array, minItems: 1, items: !ref Strain, description: Each on its own.}
        loading?: {oneOf: [!ref UniaxialLoading, !ref HistoryLoading]}
    Stresses:
      properties:
        stiffness?: !ref Stiffness
        moduli?: !ref Moduli
        stress?: !ref Stress For `strain`. MPa.
        stresses?: {type: array, items: !ref Stress, description: One for each strain or step.}
        times?: {type: array, items: {type: number}, description: Of the steps of `loading`; s.}
        yield_stress?: !ref Figure At 0.2 % offset; null unless a uniaxial curve reaches it. MPa.
        warnings: {type: array, items: {type: string}, description: Reasons to distrust the answer.}
        warning_codes: {type: array, items: {type: string}, description: A stable name for each warning.}
    Recorded:
      properties:
        id: !ref Id
        status: !ref JobStatus
        job_id: !ref OptionalId
        created_at: !ref Time
