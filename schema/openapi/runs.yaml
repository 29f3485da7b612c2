paths:
  /runs:
    get:
      operationId: list_runs
      tags: [Runs]
      summary: Search runs
      description: A run must meet every parameter that is given.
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
        - name: cursor
          in: query
          description: The `next` of the page before, which had the same `sort`.
          schema: {type: string, minLength: 1, maxLength: 4000}
        - !param Limit
      responses: {200: !reply RunPage}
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
    patch:
      operationId: update_run
      tags: [Runs]
      summary: Change a run's name, notes, tags or experiment
      parameters: [!param Id]
      requestBody: !body RunChange
      responses: {200: !reply Run}
  /runs/{id}/rerun:
    post:
      operationId: rerun_run
      tags: [Runs]
      summary: Queue a new run with the same inputs
      description: >-
        It has the same dataset, architecture, hyperparameters, seed and starting checkpoint, and
        ends with the same checkpoint. Name, tags and experiment are copied unless they are given.
      parameters: [!param Id]
      requestBody: {content: {application/json: {schema: !ref NewRerun}}}
      responses: {202: !reply QueuedRerun}
  /tags:
    get:
      operationId: list_tags
      tags: [Runs]
      summary: List all the tags that runs have, by name
      responses: {200: !page TagUse}
components:
  parameters:
    RunText:
      name: q
      in: query
      description: Words that all occur within the name, notes, tags or architecture. A to Z match in either case.
      schema: {type: string, maxLength: 200}
    RunStatus:
      name: status
      in: query
      description: Repeat it to allow several.
      schema: {type: array, maxItems: 5, items: !ref JobStatus}
    RunArchitecture:
      name: architecture
      in: query
      description: Repeat it to allow several.
      schema: {type: array, maxItems: 32, items: !ref Name}
    RunDataset: {name: dataset_id, in: query, schema: !ref Id}
    RunExperiment: {name: experiment_id, in: query, schema: !ref Id}
    RunSweep: {name: sweep_id, in: query, schema: !ref Id}
    RunTag:
      name: tag
      in: query
      description: Repeat it to require several.
      schema: !ref Tags
    RunFilter:
      name: filter
      in: query
      description: >-
        A field as for `sort`, one of `= != < <= > >=`, and a value. Repeat it for a range or for
        several fields. A run that lacks the field meets no filter on it.
      schema:
        type: array
        maxItems: 32
        items: {type: string, maxLength: 400}
        examples: [["metrics.test.nrmse<0.01", "hyperparameters.schedule=cosine"]]
    RunSort:
      name: sort
      in: query
      description: >-
        A field, with `-` before it for descending order: `id`, `name`, `status`, `architecture`,
        `dataset_id`, `dataset_name`, `experiment_id`, `sweep_id`, `rerun_of`, `seed`, `version`,
        `epoch`, `best_epoch`, `parameters`, `created_at`, `started_at`, `finished_at`,
        `hyperparameters.NAME` or `metrics.SPLIT.NAME`. Runs that lack it come last either way.
        Ties go by id, in the same direction.
      schema: {type: string, maxLength: 100, default: "-id"}
  schemas:
    Notes: {type: string, maxLength: 10000}
    Tags:
      type: array
      maxItems: 32
      items: {type: string, minLength: 1, maxLength: 64, pattern: "^[^,]*$"}
    TagUse:
      properties:
        name: {type: string}
        runs: !ref Count
    RunChange:
      description: What is left out stays as it is.
      properties:
        name?: !ref Name
        notes?: !ref Notes
        tags?: !ref Tags All of them.
        experiment_id?: !ref OptionalId Null for none.
    NewRun:
      examples: [{dataset_id: 1, architecture: tbgcnn, hyperparameters: {epochs: 20}}]
      properties:
        dataset_id: !ref Id
        architecture?: {type: string, description: By default the best one for the dataset's behaviour.}
        name?: !ref Name
        notes?: !ref Notes
        tags?: !ref Tags
        experiment_id?: !ref OptionalId
        seed: {type: integer, minimum: 0, maximum: 9007199254740991, default: 1}
        hyperparameters?: !ref Hyperparameters
        start_from?: !ref ModelReference A model whose weights, paths and hyperparameters it starts with.
        priority?: !ref Priority
    NewRerun:
      extends: [RunChange]
      properties:
        priority?: !ref Priority
    QueuedRerun:
      extends: [Queued]
      properties:
        warnings:
          type: array
          description: Why the result may differ from the first run's, such as another program version.
          items: {type: string}
    Run:
      properties:
        id: !ref Id
        name: {type: string}
        notes: {type: string}
        tags: !ref Tags In order of name.
        status: !ref JobStatus
        error: !ref OptionalText
        job_id: !ref Id
        experiment_id: !ref OptionalId
        sweep_id: !ref OptionalId
        rerun_of: !ref OptionalId The run that it repeats.
        dataset_id: !ref Id
        dataset_name: {type: string}
        architecture: {type: string}
        seed: !ref Seed
        hyperparameters: !ref Hyperparameters With the defaults filled in.
        start_checkpoint_id: !ref OptionalId
        dataset_hash: !ref OptionalText
        version: !ref OptionalText Of the program that trained it; several, with commas, if another resumed it.
        epoch: !ref Count The last one that is stored.
        best_epoch: {type: [integer, "null"], description: Zero when no epoch bettered the model that it started from.}
        parameters: {type: [integer, "null"]}
        checkpoint_id: !ref OptionalId Of the epoch with the lowest validation error. It changes while the run goes on.
        latest_checkpoint_id: !ref OptionalId
        metrics: !ref MetricsBySplit Of the best epoch.
        baselines: !ref Baselines
        created_at: !ref Time
        started_at: !ref OptionalTime
        finished_at: !ref OptionalTime
    RunPage:
      properties:
        items: {type: array, items: !ref Run}
        next: !ref NextCursor
        total: !ref Count The runs that match, on all pages.
