/* Users' bearer tokens. Only their SHA-256 is stored; they are random, so that is enough. */
#ifndef SERVER_STORE_TOKENS_H
#define SERVER_STORE_TOKENS_H

#include "server/store/db.h"

typedef struct {
    bool read, predict, write;
} Scopes;

bool store_token_add(Db *db, const char *name, const char *token, Scopes scopes, EgError *error);
bool store_token_revoke(Db *db, const char *name, EgError *error);

/* Rows are {name, read, predict, write, created_at, revoked_at}. */
json_t *store_token_list(Db *db, EgError *error);
json_t *store_token_find(Db *db, const char *token, EgError *error); /* JSON null unless live */

/* Revoked ones count. */
bool store_tokens_exist(Db *db, bool *exist, EgError *error);

#endif
