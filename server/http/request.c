#include "server/http/request.h"

#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORD_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

int64_t request_id(const Request *request) {
    return js_int(request->params, "id");
}

Page request_page(const Request *request) {
    const char *cursor = js_text(request->params, "cursor");
    return (Page){cursor ? strtoll(cursor, NULL, 10) : -1, js_size(request->params, "limit")};
}

bool request_write_shared(Request *request, DbWrite *write, void *context, EgError *error) {
    return request->keyed ? write(request->db, context, error)
                          : db_commit_shared(request->db, write, context, error);
}

json_t *reply_as(Request *request, const char *media_type) {
    request->reply.media_type = media_type;
    return json_null();
}

void reply_filename(Request *request, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(request->reply.filename, sizeof request->reply.filename, format, arguments);
    va_end(arguments);
    for (char *c = request->reply.filename; *c; c++)
        if (!strchr(WORD_CHARACTERS ".-", *c))
            *c = '_';
}

static unsigned usual_status(EgStatus status) {
    switch (status) {
    case EG_INVALID:
    case EG_CORRUPT:
    case EG_NOT_CONVERGED:
    case EG_DIVERGED:
        return 422;
    case EG_TOO_LARGE:
        return 413;
    case EG_NOT_FOUND:
        return 404;
    case EG_CONFLICT:
        return 409;
    case EG_DENIED:
        return 403;
    case EG_BUSY:
        return 429;
    case EG_CANCELLED:
    case EG_NO_MEMORY:
        return 503;
    case EG_NO_SPACE:
        return 507;
    default:
        return 500;
    }
}

/* Of the field that the message starts with; 0 if it starts with none. */
static size_t field_length(const EgError *error) {
    size_t length = strspn(error->message, WORD_CHARACTERS ".[]");
    return strncmp(error->message + length, ": ", 2) == 0 ? length : 0;
}

void error_within_field(EgError *error, const char *format, ...) {
    char field[128];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(field, sizeof field, format, arguments);
    va_end(arguments);
    eg_error_prefix(error, field_length(error) > 0 ? "%s." : "%s: ", field);
}

void reply_problem(Reply *reply, unsigned status, const EgError *error) {
    eg_bytes_free(&reply->content);
    reply->status = status ? status : usual_status(error->status);
    reply->media_type = "application/problem+json";
    reply->filename[0] = '\0';

    size_t length = field_length(error);
    EgError ignored; /* out of memory, the status alone must do */
    json_t *problem = js_pack(&ignored, "{ss ss si so so*}", "type", "about:blank", "title",
                              MHD_get_reason_phrase_for(reply->status), "status",
                              (int)reply->status, "detail", js_string(error->message), "field",
                              length > 0 ? json_stringn(error->message, length) : NULL);
    if (!problem || !js_dump(problem, &reply->content, &ignored))
        eg_bytes_free(&reply->content);
    json_decref(problem);
}

void request_clear(Request *request) {
    db_release(request->db);
    json_decref(request->params);
    json_decref(request->body);
    for (size_t i = 0; i < request->part_count; i++) {
        free(request->parts[i].name);
        free(request->parts[i].filename);
        eg_bytes_free(&request->parts[i].content);
    }
    free(request->parts);
    eg_bytes_free(&request->reply.content);
    *request = (Request){0};
}
