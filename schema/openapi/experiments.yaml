paths:
  /experiments:
    get:
      operationId: list_experiments
      tags: [Experiments]
      summary: List experiments, newest first
      parameters:
        - !param Cursor
        - !param Limit
        - {name: name, in: query, description: Only the one with this name., schema: !ref Name}
      responses: {200: !page Experiment}
    post:
      operationId: create_experiment
      tags: [Experiments]
      summary: Make an experiment, a named group of runs
      requestBody: !body NewExperiment
      responses: {201: !reply Experiment}
  /experiments/{id}:
    get:
      operationId: get_experiment
      tags: [Experiments]
      summary: Get an experiment
      parameters: [!param Id]
      responses: {200: !reply Experiment}
    patch:
      operationId: update_experiment
      tags: [Experiments]
      summary: Change an experiment's name or notes
      parameters: [!param Id]
      requestBody: !body ExperimentChange
      responses: {200: !reply Experiment}
    delete:
      operationId: delete_experiment
      tags: [Experiments]
      summary: Delete an experiment that has no runs
      parameters: [!param Id]
      responses: {204: {$ref: '#/components/responses/Deleted'}}
components:
  schemas:
    NewExperiment:
      examples: [{name: kernel sizes, notes: Wider kernels on the alloy.}]
      properties:
        name: !ref Name No other experiment has it.
        notes?: !ref Notes
    ExperimentChange:
      properties:
        name?: !ref Name
        notes?: !ref Notes
    Experiment:
      properties:
        id: !ref Id
        name: {type: string}
        notes: {type: string}
        runs: !ref Count
        created_at: !ref Time
