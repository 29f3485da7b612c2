paths:
  /runs:
    get:
      operationId: list_runs
      tags: [Runs]
      summary: List runs, newest first
      parameters: [!param Cursor, !param Limit]
      responses: {200: !page Run}
    post:
      operationId: create_run
      tags: [Runs]
      summary: Queue a training run
      description: The dataset need not be finished; the run waits for it.
      requestBody: !body NewRun
      responses: {202: !reply Queued}
  /runs/{id}:
    get:
      operationId: get_run
      tags: [Runs]
      summary: Get a run
      parameters: [!param Id]
      responses: {200: !reply Run}
  /runs/{id}/metrics:
    get:
      operationId: get_run_metrics
      tags: [Runs]
      summary: Get a run's metrics for every epoch
      parameters: [!param Id]
      responses: {200: !page Series}
components:
  schemas:
    NewRun:
      examples: [{dataset_id: 1, architecture: tbgcnn, hyperparameters: {epochs: 20}}]
      properties:
        dataset_id: !ref Id
        architecture?: {type: string, description: By default the best one for the dataset's behaviour.}
        name?: !ref Name
        seed: {type: integer, minimum: 0, maximum: 9007199254740991, default: 1}
        hyperparameters?: !ref Hyperparameters
        start_from?: !ref ModelReference A model whose weights, paths and hyperparameters it starts with.
        priority?: !ref Priority
    Run:
      properties:
        id: !ref Id
        name: {type: string}
        status: !ref JobStatus
        error: !ref OptionalText
        job_id: !ref Id
        dataset_id: !ref Id
        architecture: {type: string}
        seed: !ref Seed
        hyperparameters: !ref Hyperparameters With the defaults filled in.
        start_checkpoint_id: !ref OptionalId
        dataset_hash: !ref OptionalText
        version: !ref OptionalText Of the program that trained it.
        epoch: !ref Count The last one that is stored.
        best_epoch: {type: [integer, "null"]}
        parameters: {type: [integer, "null"]}
        checkpoint_id: !ref OptionalId Of the epoch with the lowest validation error. It changes while the run goes on.
        latest_checkpoint_id: !ref OptionalId
        metrics: !ref MetricsBySplit Of the best epoch.
        baselines: !ref Baselines
        created_at: !ref Time
        started_at: !ref OptionalTime
        finished_at: !ref OptionalTime
    Series:
      properties:
        name: {type: string}
        epochs: {type: array, items: {type: integer}}
        values: {type: array, items: {type: number}}
