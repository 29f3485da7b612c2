paths:
  /runs/compare:
    get:
      operationId: compare_runs
      tags: [Runs]
      summary: Put runs side by side
      parameters:
        - name: id
          in: query
          required: true
          description: Repeat it for each run.
          schema: {type: array, minItems: 2, maxItems: 50, items: !ref Id}
      responses: {200: !reply Comparison}
components:
  schemas:
    ComparedValues:
      properties:
        name: {type: string}
        values:
          type: array
          description: In the order of `runs`; null where a run lacks it.
          items: {type: [number, boolean, string, "null"]}
        differs: {type: boolean}
    Comparison:
      properties:
        runs: {type: array, items: !ref Run, description: In the order asked for.}
        settings:
          type: array
          description: Architecture, dataset, seed, starting checkpoint, program version and parameter count.
          items: !ref ComparedValues
        hyperparameters: {type: array, items: !ref ComparedValues}
        metrics:
          type: array
          description: Named like `test.nrmse`.
          items:
            extends: [ComparedValues]
            properties:
              best_run_id: !ref OptionalId With the lowest error. Null for `coverage`, and across different data.
        warnings: {type: array, items: {type: string}, description: Why the metrics may not be comparable.}
