paths:
  /runs/{id}/metrics:
    get:
      operationId: get_run_metrics
      tags: [Runs]
      summary: Get a run's metrics by epoch
      description: The series come in order of name. One with no point in the range is left out.
      parameters:
        - !param Id
        - !param SeriesName
        - !param SeriesAfter
        - name: max_points
          in: query
          description: >-
            Thins each longer series to its first and last points, and the lowest and the highest
            of each of equal stretches between them.
          schema: {type: integer, minimum: 4, maximum: 1000000}
      responses: {200: !page Series}
components:
  parameters:
    SeriesName:
      name: name
      in: query
      description: Repeat it for several series; all of them by default.
      schema:
        type: array
        maxItems: 32
        items: !ref Name
        examples: [[train_nrmse, validation_nrmse, validation_relative_error, learning_rate]]
    SeriesAfter:
      name: after
      in: query
      description: Only later epochs. To follow a run, give the last epoch that you have.
      schema: {type: integer, minimum: 0, default: 0}
  schemas:
    Series:
      properties:
        name: {type: string}
        count: !ref Count Points before thinning.
        epochs: {type: array, items: {type: integer}}
        values: {type: array, items: {type: number}}
