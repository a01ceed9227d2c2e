/* A linear heat balance, dx/dt = A x + B u and y = C x + D u, read from resources/model.bin.
 * Part of buildingreduce, under the MIT licence. */
#ifndef BUILDINGREDUCE_MODEL_H
#define BUILDINGREDUCE_MODEL_H

#include <stddef.h>
#include <stdint.h>

#define GUID_SIZE 40

/* The knowns are the states and then the inputs. The rows are those of [A B; C D], compressed. */
typedef struct {
    char guid[GUID_SIZE];
    size_t states, knowns, rows;
    double fastest;      /* no eigenvalue of A lies below minus this [1/s] */
    double *start;       /* of each known */
    uint32_t *row_start; /* rows + 1 places in `column` and `value` */
    uint32_t *column;
    double *value;
    double *work; /* room for model_step */
} Model;

/* Fills in a zeroed model from the folder at this URI. Returns NULL, or what went wrong. */
const char *model_read(Model *model, const char *resources);
void model_free(Model *model);

/* A derivative, or after those an output, at these knowns. */
double model_row(const Model *model, size_t row, const double *knowns);

/* Moves the states on by `step` seconds with the inputs held, exactly but for rounding. */
void model_step(const Model *model, double *knowns, double step);

#endif
