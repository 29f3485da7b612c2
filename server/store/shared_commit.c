/* db_commit_shared. Writers queue; the first does the writes of all that are there by the time it
 * holds the write lock, and commits. Those that come meanwhile form the next group. */
#include "server/store/connection.h"

struct SharedWrite {
    DbWrite *write;
    void *context;
    SharedWrite *next;
    enum { WAITING, LEADING, COMMITTED, ABANDONED } state;
    pthread_cond_t changed;
};

/* Waits until the write has been dealt with, or is first in the queue. */
static void join(Store *store, SharedWrite *own) {
    pthread_mutex_lock(&store->queue_lock);
    own->state = store->last_queued ? WAITING : LEADING;
    if (store->last_queued)
        store->last_queued->next = own;
    store->last_queued = own;
    while (own->state == WAITING)
        pthread_cond_wait(&own->changed, &store->queue_lock);
    pthread_mutex_unlock(&store->queue_lock);
}

static SharedWrite *next_of(Store *store, const SharedWrite *member) {
    pthread_mutex_lock(&store->queue_lock);
    SharedWrite *next = member->next;
    pthread_mutex_unlock(&store->queue_lock);
    return next;
}

/* Wakes the first writer past the group, and then its members. A member lives on its own thread's
 * stack, which is safe to touch while the lock is held. */
static void dismiss(Store *store, SharedWrite *first, const SharedWrite *last, bool committed) {
    pthread_mutex_lock(&store->queue_lock);
    SharedWrite *successor = last->next;
    if (successor) {
        successor->state = LEADING;
        pthread_cond_signal(&successor->changed);
    } else {
        store->last_queued = NULL;
    }
    for (SharedWrite *member = first; member != successor; member = member->next) {
        member->state = committed ? COMMITTED : ABANDONED;
        pthread_cond_signal(&member->changed);
    }
    pthread_mutex_unlock(&store->queue_lock);
}

/* Returns the last member of the group. */
static const SharedWrite *write_group(Db *db, const SharedWrite *first, bool *ok, EgError *error) {
    const SharedWrite *last = first;
    *ok = db_begin_write(db, error);
    for (const SharedWrite *member = first; *ok && member; member = next_of(db->store, member)) {
        *ok = member->write(db, member->context, error);
        last = member;
    }
    *ok = *ok && db_commit(db, error);
    db_rollback(db);
    return last;
}

static bool commit_alone(Db *db, DbWrite *write, void *context, EgError *error) {
    bool ok = db_begin_write(db, error) && write(db, context, error) && db_commit(db, error);
    db_rollback(db);
    return ok;
}

bool db_commit_shared(Db *db, DbWrite *write, void *context, EgError *error) {
    if (db->writing) /* a leader would wait for our lock, and we for the leader */
        return commit_alone(db, write, context, error);
    SharedWrite own = {write, context, .changed = PTHREAD_COND_INITIALIZER};
    bool alone = false;
    db_rollback(db);
    join(db->store, &own);
    if (own.state == LEADING) {
        bool ok = false;
        const SharedWrite *last = write_group(db, &own, &ok, error);
        alone = last == &own;
        dismiss(db->store, &own, last, ok);
    }
    pthread_cond_destroy(&own.changed);
    if (own.state == COMMITTED || alone)
        return own.state == COMMITTED;
    return commit_alone(db, write, context, error); /* the fault may have been another member's */
}
