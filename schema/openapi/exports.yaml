paths:
  /runs/export:
    get:
      operationId: export_runs
      tags: [Runs]
      summary: Download every run that a search finds, as CSV
      parameters:
        - !param RunText
        - !param RunStatus
        - !param RunArchitecture
        - !param RunDataset
        - !param RunExperiment
        - !param RunSweep
        - !param RunTag
        - !param RunFilter
        - !param RunSort
      responses:
        200:
          description: A row for each run, and a column for each field, hyperparameter and metric.
          content: {text/csv: {schema: {type: string}}}
  /runs/{id}/metrics/export:
    get:
      operationId: export_run_metrics
      tags: [Runs]
      summary: Download a run's metrics by epoch, as CSV
      parameters: [!param Id, !param SeriesName, !param SeriesAfter]
      responses:
        200:
          description: A row for each epoch, and a column for each series.
          content: {text/csv: {schema: {type: string}}}
