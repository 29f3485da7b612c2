paths:
  /evaluations:
    get:
      operationId: list_evaluations
      tags: [Evaluations]
      summary: List evaluations, newest first
      parameters:
        - !param Cursor
        - !param Limit
        - {name: checkpoint_id, in: query, schema: !ref Id}
        - {name: dataset_id, in: query, schema: !ref Id}
      responses: {200: !page Evaluation}
    post:
      operationId: create_evaluation
      tags: [Evaluations]
      summary: Queue the evaluation of a model on a dataset
      description: The dataset need not be finished; the evaluation waits for it.
      requestBody: !body NewEvaluation
      responses: {202: !reply Queued}
  /evaluations/{id}:
    get:
      operationId: get_evaluation
      tags: [Evaluations]
      summary: Get an evaluation
      parameters: [!param Id]
      responses: {200: !reply Evaluation}
  /evaluations/{id}/samples:
    get:
      operationId: list_evaluated_samples
      tags: [Evaluations]
      summary: List the errors and stresses of each sample
      description: Empty until the evaluation has succeeded. A page of long histories may end before `limit`.
      parameters:
        - !param Id
        - !param Cursor
        - !param Limit
        - name: stresses
          in: query
          description: False leaves out the arrays with one item a step.
          schema: {type: boolean, default: true}
      responses: {200: !page EvaluatedSample}
  /runs/{id}/evaluation:
    get:
      operationId: get_run_evaluation
      tags: [Evaluations]
      summary: Get the evaluation that a finished run stored
      description: Of its best checkpoint on the test split; on the validation split if there are no test samples.
      parameters: [!param Id]
      responses: {200: !reply Evaluation}
components:
  schemas:
    NewEvaluation:
      examples: [{model: steel@best, dataset_id: 2}]
      properties:
        model: !ref ModelReference
        dataset_id: !ref Id Of the model's behaviour and boundary.
        split: {type: string, enum: [train, validation, test, all], default: test}
        priority?: !ref Priority
    Evaluation:
      properties:
        id: !ref Id
        status: !ref JobStatus
        error: !ref OptionalText
        job_id: !ref Id The run's, if a run stored it.
        run_id: !ref OptionalId The run that stored it when it finished.
        checkpoint_id: !ref Id
        dataset_id: !ref Id
        split: {type: string, enum: [train, validation, test, all]}
        samples?: !ref Count This and the other optional fields come when it has succeeded.
        warned_samples?: !ref Count Those whose prediction carries a warning.
        stress_range?: {type: number, description: "MPa, of the model's training data: the divisor of every `nrmse` here."}
        metrics?: !ref Metrics
        baselines?: !ref Baselines Those that need fitting are fitted on this dataset's train split, if it has one.
        sample_baseline?: !ref OptionalText The baseline that each sample is compared with; `hill` or `mean_curve`.
        created_at: !ref Time
    EvaluatedSample:
      extends: [Metrics]
      properties:
        position: !ref Count In the dataset.
        steps: !ref Count
        warned: {type: boolean}
        baseline_nrmse: !ref Figure
        baseline_rmse: !ref Figure
        baseline_relative_error: !ref Figure
        times?: {type: array, items: {type: number}, description: Those of an elastic sample mean nothing.}
        strains?: {type: array, items: !ref Strain, description: Zero where the stress is held at zero.}
        solved_stresses?: {type: array, items: !ref Stress}
        predicted_stresses?: {type: array, items: !ref Stress}
        baseline_stresses?: {type: array, items: !ref Stress, description: Left out when there is no baseline.}
        errors?: {type: array, items: !ref Figure, description: "MPa: the Frobenius norm of the error."}
        error_bounds?: {type: array, items: !ref Figure, description: "MPa: the bound on each of `errors`."}
