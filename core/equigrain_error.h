/* How libequigrain reports a failure. */
#ifndef EQUIGRAIN_ERROR_H
#define EQUIGRAIN_ERROR_H

/* Values are stable; new ones are added at the end. */
typedef enum {
    EG_OK,
    EG_INVALID,       /* the input makes no sense */
    EG_TOO_LARGE,     /* the input is past a limit */
    EG_CORRUPT,       /* encoded bytes are damaged, or of a later format */
    EG_NOT_FOUND,     /* the input names something that does not exist */
    EG_CONFLICT,      /* the present state forbids it */
    EG_DENIED,        /* the caller may not do it */
    EG_NOT_CONVERGED, /* a solver gave up */
    EG_DIVERGED,      /* training left the finite numbers or blew up */
    EG_CANCELLED,     /* a callback asked to stop */
    EG_BUSY,          /* too much is waiting; try again later */
    EG_NO_MEMORY,
    EG_NO_SPACE,
    EG_INTERNAL
} EgStatus;

typedef struct {
    EgStatus status;
    char message[1024]; /* names the cause, for a person to read */
} EgError;

#endif
