paths:
  /worker/assignment:
    post:
      operationId: worker_assignment
      tags: [Workers]
      summary: Fetch the job and its inputs
      x-scope: worker
      requestBody: !bulk WorkerHello
      responses: {200: {$ref: '#/components/responses/Bulk'}}
  /worker/samples:
    post:
      operationId: worker_samples
      tags: [Workers]
      summary: Fetch a page of the job's dataset
      x-scope: worker
      requestBody: !bulk WorkerSamples
      responses: {200: {$ref: '#/components/responses/Bulk'}}
  /worker/progress:
    post:
      operationId: worker_progress
      tags: [Workers]
      summary: Report progress
      x-scope: worker
      requestBody: !bulk WorkerProgress
      responses: {204: {description: Stored.}}
  /worker/log:
    post:
      operationId: worker_log
      tags: [Workers]
      summary: Add a line to the log
      x-scope: worker
      requestBody: !bulk WorkerLog
      responses: {204: {description: Stored.}}
  /worker/record:
    post:
      operationId: worker_record
      tags: [Workers]
      summary: Store a partial result
      x-scope: worker
      requestBody: !bulk WorkerReport
      responses: {204: {description: Stored.}}
  /worker/finish:
    post:
      operationId: worker_finish
      tags: [Workers]
      summary: Hand in the result
      x-scope: worker
      requestBody: !bulk WorkerReport
      responses: {204: {description: Stored.}}
  /worker/fail:
    post:
      operationId: worker_fail
      tags: [Workers]
      summary: Give the job up
      x-scope: worker
      requestBody: !bulk WorkerFailure
      responses: {204: {description: Stored.}}
tags:
  - name: Workers
    description: >-
      What `equigrain work` calls, with a token that is good for one attempt at one job. A worker
      and its daemon must be the same release; these routes are not for other programs.
components:
  responses:
    Bulk:
      description: JSON with an attachment.
      content: {application/vnd.equigrain.bulk: {schema: !ref BulkBody}}
  schemas:
    WorkerHello:
      properties: {version: {type: string}}
    WorkerSamples:
      properties:
        split?: !ref Split
        after: {type: integer, minimum: -1}
    WorkerProgress:
      properties:
        progress: {type: number, minimum: 0, maximum: 1}
        message: {type: string}
    WorkerLog:
      properties: {message: {type: string}}
    WorkerReport: {type: object, description: What the kind of job defines.}
    WorkerFailure:
      properties: {reason: {type: string}}
