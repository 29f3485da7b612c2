paths:
  /sweeps:
    get:
      operationId: list_sweeps
      tags: [Sweeps]
      summary: List sweeps, newest first
      parameters: [!param Cursor, !param Limit]
      responses: {200: !page Sweep}
    post:
      operationId: create_sweep
      tags: [Sweeps]
      summary: Queue a run for each point of a grid, or for random points
      description: At most 500 runs. If any of them would be refused, none is queued.
      requestBody: !body NewSweep
      responses: {202: !reply QueuedSweep}
  /sweeps/{id}:
    get:
      operationId: get_sweep
      tags: [Sweeps]
      summary: Get a sweep, with its progress and its best run
      description: "`/runs?sweep_id=` lists its runs."
      parameters: [!param Id]
      responses: {200: !reply Sweep}
    delete:
      operationId: delete_sweep
      tags: [Sweeps]
      summary: Delete a sweep whose runs have been deleted
      parameters: [!param Id]
      responses: {204: {$ref: '#/components/responses/Deleted'}}
  /sweeps/{id}/cancel:
    post:
      operationId: cancel_sweep
      tags: [Sweeps]
      summary: Cancel a sweep's queued and running runs
      parameters: [!param Id]
      responses: {200: !reply Sweep}
components:
  schemas:
    SweepMethod: {type: string, enum: [grid, random]}
    SweepSpace:
      type: object
      description: >-
        What varies: hyperparameters by name, `seed` and `architecture`. Each has a list of values.
        In a random sweep a numeric hyperparameter may have a range, which includes both ends.
      additionalProperties:
        oneOf:
          - {type: array, minItems: 1, maxItems: 500, items: !ref HyperparameterValue}
          - properties:
              type: {type: string, enum: [uniform, log_uniform]}
              min: {type: number}
              max: {type: number}
    NewSweep:
      description: The fields of a new run hold for all its runs. `seed` also seeds the random draws.
      extends: [NewRun]
      examples:
        - dataset_id: 1
          method: random
          count: 8
          hyperparameters: {epochs: 20}
          space: {learning_rate: {type: log_uniform, min: 0.001, max: 0.1}, batch_size: [8, 16]}
      properties:
        name:
          type: string
          minLength: 1
          maxLength: 190
          default: sweep
          description: Its runs are NAME-1, NAME-2 and so on.
        method: {type: string, enum: [grid, random], default: grid}
        space: !ref SweepSpace
        count?: {type: integer, minimum: 1, maximum: 500, description: The runs of a random sweep.}
    QueuedSweep:
      properties:
        id: !ref Id
        run_ids: {type: array, items: !ref Id}
        job_ids: {type: array, items: !ref Id}
    Sweep:
      properties:
        id: !ref Id
        name: {type: string}
        method: !ref SweepMethod
        seed: !ref Seed
        space: !ref SweepSpace
        status: !ref JobStatus Once all runs have ended it is `cancelled` if one was, else `succeeded` if one has.
        progress: {type: number, minimum: 0, maximum: 1}
        runs: !ref Count
        runs_by_status:
          properties:
            queued: !ref Count
            running: !ref Count
            succeeded: !ref Count
            failed: !ref Count
            cancelled: !ref Count
        best_run_id: !ref OptionalId With the lowest validation `nrmse` so far.
        best_validation_nrmse: !ref Figure
        created_at: !ref Time
