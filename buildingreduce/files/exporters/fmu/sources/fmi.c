/* The FMI 2.0 functions, for co-simulation and model exchange, around the model of model.h.
 * Value references count the states, the inputs, the derivatives and the outputs, in that order.
 * Part of buildingreduce, under the MIT licence. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"
#include "model.h"

#define LONGEST_STEP 1e10 /* s */

#ifdef SOURCE_DIGEST
/* Says which sources a shipped library was built from. */
FMI2_Export const char *buildingreduceSourceDigest(void) { return SOURCE_DIGEST; }
#endif

/* All that changes in a run. As it holds no pointers, it is its own serialised form. */
typedef struct {
    char guid[GUID_SIZE];
    double time;
    double knowns[];
} State;

typedef struct {
    Model model;
    State *state;
    size_t state_size;
    double *direction; /* zeros, but while a directional derivative is taken */
    char *name;
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
} Instance;

static fmi2Status fail(const Instance *self, const char *why) {
    if (self->logger)
        self->logger(self->environment, self->name, fmi2Error, "logStatusError", why);
    return fmi2Error;
}

#define SELF             \
    Instance *self = c;  \
    if (!self) return fmi2Error

/* Life cycle */

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

void fmi2FreeInstance(fmi2Component c) {
    Instance *self = c;
    if (!self) return;
    model_free(&self->model);
    free(self->state);
    free(self->direction);
    free(self->name);
    free(self);
}

fmi2Status fmi2Reset(fmi2Component c) {
    SELF;
    memcpy(self->state->guid, self->model.guid, GUID_SIZE);
    memcpy(self->state->knowns, self->model.start, self->model.knowns * sizeof(double));
    self->state->time = 0;
    return fmi2OK;
}

static const char *fill_in(Instance *self, fmi2String guid, fmi2String resources) {
    const char *fault = model_read(&self->model, resources);
    if (fault) return fault;
    if (!guid || strcmp(guid, self->model.guid) != 0)
        return "The GUID is not this model's. Import the FMU again.";
    self->state_size = sizeof(State) + self->model.knowns * sizeof(double);
    self->state = malloc(self->state_size);
    self->direction = calloc(self->model.knowns, sizeof(double));
    return self->state && self->direction ? NULL : "Out of memory.";
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible,
                              fmi2Boolean logging) {
    Instance *self = calloc(1, sizeof *self);
    if (!self || !name || !(self->name = malloc(strlen(name) + 1))) {
        free(self);
        return NULL;
    }
    strcpy(self->name, name);
    if (callbacks) {
        self->logger = callbacks->logger;
        self->environment = callbacks->componentEnvironment;
    }
    const char *fault = fill_in(self, guid, resources);
    if (fault) {
        fail(self, fault);
        fmi2FreeInstance(self);
        return NULL;
    }
    fmi2Reset(self);
    return self;
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
    SELF;
    self->state->time = time;
    return fmi2OK;
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    return fmi2SetTime(c, start);
}

/* The model has no events, and nothing to solve at its start. */
static fmi2Status nothing_to_do(fmi2Component c) { return c ? fmi2OK : fmi2Error; }
fmi2Status fmi2EnterInitializationMode(fmi2Component c) { return nothing_to_do(c); }
fmi2Status fmi2ExitInitializationMode(fmi2Component c) { return nothing_to_do(c); }
fmi2Status fmi2EnterEventMode(fmi2Component c) { return nothing_to_do(c); }
fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) { return nothing_to_do(c); }
fmi2Status fmi2Terminate(fmi2Component c) { return nothing_to_do(c); }
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count,
                               const fmi2String categories[]) {
    return nothing_to_do(c);
}

/* Variables */

static fmi2Status evaluate(Instance *self, const double *knowns, const fmi2ValueReference vr[],
                           size_t count, fmi2Real values[]) {
    const Model *m = &self->model;
    for (size_t i = 0; i < count; i++) {
        if (vr[i] >= m->knowns + m->rows) return fail(self, "No variable has that value reference.");
        values[i] = vr[i] < m->knowns ? knowns[vr[i]] : model_row(m, vr[i] - m->knowns, knowns);
    }
    return fmi2OK;
}

static fmi2Status assign(Instance *self, double *knowns, const fmi2ValueReference vr[], size_t count,
                         const fmi2Real values[]) {
    for (size_t i = 0; i < count; i++) {
        if (vr[i] >= self->model.knowns) return fail(self, "Only inputs and states can be set.");
        if (!isfinite(values[i])) return fail(self, "An input or a state is not a finite number.");
    }
    for (size_t i = 0; i < count; i++) knowns[vr[i]] = values[i];
    return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                       fmi2Real values[]) {
    SELF;
    return evaluate(self, self->state->knowns, vr, count, values);
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                       const fmi2Real values[]) {
    SELF;
    return assign(self, self->state->knowns, vr, count, values);
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[],
                                        size_t unknown_count, const fmi2ValueReference knowns[],
                                        size_t known_count, const fmi2Real direction[],
                                        fmi2Real slopes[]) {
    SELF;
    if (assign(self, self->direction, knowns, known_count, direction) != fmi2OK) return fmi2Error;
    fmi2Status status = evaluate(self, self->direction, unknowns, unknown_count, slopes);
    for (size_t i = 0; i < known_count; i++) self->direction[knowns[i]] = 0;
    return status;
}

#define NO_SUCH_VARIABLES(function, type)                                                         \
    fmi2Status function(fmi2Component c, const fmi2ValueReference vr[], size_t count, type v[]) { \
        SELF;                                                                                     \
        return count ? fail(self, "All of this model's variables are Real.") : fmi2OK;            \
    }
NO_SUCH_VARIABLES(fmi2GetInteger, fmi2Integer)
NO_SUCH_VARIABLES(fmi2GetBoolean, fmi2Boolean)
NO_SUCH_VARIABLES(fmi2GetString, fmi2String)
NO_SUCH_VARIABLES(fmi2SetInteger, const fmi2Integer)
NO_SUCH_VARIABLES(fmi2SetBoolean, const fmi2Boolean)
NO_SUCH_VARIABLES(fmi2SetString, const fmi2String)

/* Saved states */

static fmi2Status copy_state(Instance *self, const void *from, fmi2FMUstate *to) {
    if (!*to && !(*to = malloc(self->state_size))) return fail(self, "Out of memory.");
    memcpy(*to, from, self->state_size);
    return fmi2OK;
}

static fmi2Status check_state(Instance *self, const void *state, size_t size) {
    if (state && size >= self->state_size && memcmp(state, self->model.guid, GUID_SIZE) == 0)
        return fmi2OK;
    return fail(self, "That is not a whole saved state of this model.");
}

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    SELF;
    return copy_state(self, self->state, saved);
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved) {
    SELF;
    if (check_state(self, saved, self->state_size) != fmi2OK) return fmi2Error;
    memcpy(self->state, saved, self->state_size);
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    if (saved) {
        free(*saved);
        *saved = NULL;
    }
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate saved, size_t *size) {
    SELF;
    *size = self->state_size;
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate saved, fmi2Byte bytes[], size_t size) {
    SELF;
    if (check_state(self, saved, size) != fmi2OK) return fmi2Error;
    memcpy(bytes, saved, self->state_size);
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *saved) {
    SELF;
    if (check_state(self, bytes, size) != fmi2OK) return fmi2Error;
    *saved = NULL; /* the standard does not ask the caller to clear it */
    return copy_state(self, bytes, saved);
}

/* Model exchange */

#define SELF_WITH_STATES \
    SELF;                \
    if (count != self->model.states) return fail(self, "That is not the number of states.")

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t count) {
    SELF_WITH_STATES;
    memcpy(self->state->knowns, x, count * sizeof *x);
    return fmi2OK;
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t count) {
    SELF_WITH_STATES;
    memcpy(x, self->state->knowns, count * sizeof *x);
    return fmi2OK;
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real slopes[], size_t count) {
    SELF_WITH_STATES;
    for (size_t i = 0; i < count; i++) slopes[i] = model_row(&self->model, i, self->state->knowns);
    return fmi2OK;
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real nominals[], size_t count) {
    SELF_WITH_STATES;
    for (size_t i = 0; i < count; i++) nominals[i] = 1;
    return fmi2OK;
}

fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real indicators[], size_t count) {
    SELF;
    return count ? fail(self, "This model has no event indicators.") : fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    memset(info, 0, sizeof *info);
    return nothing_to_do(c);
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_going_back,
                                       fmi2Boolean *has_event, fmi2Boolean *should_stop) {
    *has_event = *should_stop = fmi2False;
    return nothing_to_do(c);
}

/* Co-simulation */

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_going_back) {
    SELF;
    if (!(step >= 0 && step <= LONGEST_STEP)) return fail(self, "A step must be from 0 to 1e10 s.");
    model_step(&self->model, self->state->knowns, step);
    return fmi2SetTime(c, time + step);
}

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                                       const fmi2Integer order[], const fmi2Real values[]) {
    SELF;
    return count ? fail(self, "Inputs are held over each step.") : fmi2OK;
}

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference vr[], size_t count,
                                        const fmi2Integer order[], fmi2Real values[]) {
    SELF;
    return count ? fail(self, "Outputs have no derivatives in co-simulation.") : fmi2OK;
}

fmi2Status fmi2CancelStep(fmi2Component c) {
    SELF;
    return fail(self, "No step is pending.");
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    SELF;
    if (kind != fmi2LastSuccessfulTime) return fmi2Discard;
    *value = self->state->time;
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (kind != fmi2Terminated) return fmi2Discard;
    *value = fmi2False;
    return nothing_to_do(c);
}

/* The standard asks for fmi2Discard where there is no such status. */
fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value) {
    return fmi2Discard;
}
fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value) {
    return fmi2Discard;
}
fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value) {
    return fmi2Discard;
}
