paths:
  /models:
    get:
      operationId: list_models
      tags: [Models]
      summary: List registered models, newest first
      parameters: [!param Cursor, !param Limit]
      responses: {200: !page Model}
  /models/{name}:
    get:
      operationId: get_model
      tags: [Models]
      summary: Get a registered model
      parameters: [!param ModelName]
      responses: {200: !reply Model}
    patch:
      operationId: update_model
      tags: [Models]
      summary: Change a model's notes
      parameters: [!param ModelName]
      requestBody: !body ModelNotesChange
      responses: {200: !reply Model}
  /models/{name}/versions:
    get:
      operationId: list_model_versions
      tags: [Models]
      summary: List a model's versions, newest first
      parameters: [!param ModelName, !param Cursor, !param Limit]
      responses: {200: !page ModelVersion}
    post:
      operationId: create_model_version
      tags: [Models]
      summary: Register a checkpoint as a model's next version
      description: The first version makes the model. A number is never used twice under one name.
      parameters: [!param ModelName]
      requestBody: !body NewModelVersion
      responses: {201: !reply ModelVersion}
  /models/{name}/versions/{version}:
    get:
      operationId: get_model_version
      tags: [Models]
      summary: Get a version
      parameters: [!param ModelName, !param ModelVersion]
      responses: {200: !reply ModelVersion}
    patch:
      operationId: update_model_version
      tags: [Models]
      summary: Change a version's notes
      parameters: [!param ModelName, !param ModelVersion]
      requestBody: !body ModelNotesChange
      responses: {200: !reply ModelVersion}
  /models/{name}/aliases/{alias}:
    put:
      operationId: set_model_alias
      tags: [Models]
      summary: Point an alias at a version
      parameters: [!param ModelName, !param ModelAlias]
      requestBody: !body AliasTarget
      responses: {200: !reply Model}
components:
  parameters:
    ModelName: {name: name, in: path, required: true, schema: !ref ModelName}
    ModelVersion: {name: version, in: path, required: true, schema: !ref Id}
    ModelAlias: {name: alias, in: path, required: true, schema: !ref Alias}
  schemas:
    ModelName: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"}
    Alias:
      type: string
      pattern: "^[A-Za-z][A-Za-z0-9_.-]{0,63}$"
      description: Not `latest`, which always names the highest version.
    ModelNotes: {type: string, maxLength: 10000}
    ModelNotesChange:
      properties:
        notes: !ref ModelNotes
    AliasTarget:
      properties:
        version: !ref Id
    NewModelVersion:
      examples: [{model: 12, aliases: [best], notes: Pruned to 20 paths.}]
      properties:
        model: !ref ModelReference The checkpoint to register.
        aliases?: {type: array, maxItems: 64, items: !ref Alias, description: These move to the new version.}
        notes?: !ref ModelNotes
    Model:
      properties:
        id: !ref Id
        name: !ref ModelName
        notes: !ref ModelNotes
        latest_version: !ref OptionalId Null once every version is deleted.
        version_count: !ref Count
        aliases: {type: object, additionalProperties: !ref Id, description: The version that each names.}
        created_at: !ref Time
    ModelVersion:
      properties:
        name: !ref ModelName
        version: !ref Id
        aliases: {type: array, items: !ref Alias}
        notes: !ref ModelNotes
        checkpoint_id: !ref Id
        run_id: !ref OptionalId
        campaign_id: !ref OptionalId
        architecture: {type: string}
        behaviour: !ref Behaviour
        boundary: !ref Boundary
        parameters: !ref Count
        active_paths: !ref Count
        created_at: !ref Time
