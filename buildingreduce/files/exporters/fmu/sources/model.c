/* Part of buildingreduce, under the MIT licence. */
#include "model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <windows.h>
#endif

#define FILE_NAME "/model.bin"
#define MAGIC "BRFMU001"
#define LONGEST_REACH 1e5 /* of one series; a longer step is cut into equal parts */
#define MOST_TERMS 3100   /* what series() needs for that reach */

static FILE *open_utf8(const char *path) {
#ifdef _WIN32
    int size = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, NULL, 0);
    wchar_t *wide = size > 0 ? malloc((size_t)size * sizeof *wide) : NULL;
    FILE *file = NULL;
    if (wide && MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, size)) file = _wfopen(wide, L"rb");
    free(wide);
    if (file) return file;
#endif
    return fopen(path, "rb");
}

static int hex_digit(char c) {
    if (c >= '0' && c <= '9') return c - '0';
    c |= 0x20;
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

/* Importers write file:///path, file:/path, file://localhost/path, file://C:/path and
 * file://server/share. */
static const char *path_of(const char *uri) {
    if (strncmp(uri, "file:", 5) == 0) uri += 5;
    if (strncmp(uri, "//localhost/", 12) == 0) uri += 11;
    else if (strncmp(uri, "///", 3) == 0) uri += 2;
#ifdef _WIN32
    const char *drive = uri + strspn(uri, "/");
    if (drive[0] && (drive[1] == ':' || !strncmp(drive + 1, "%3A", 3) || !strncmp(drive + 1, "%3a", 3)))
        return drive;
#endif
    return uri;
}

static FILE *open_resource(const char *uri) {
    const char *folder = path_of(uri);
    char *path = malloc(strlen(folder) + sizeof FILE_NAME), *to = path;
    if (!path) return NULL;
    for (const char *from = folder; *from; from++) {
        if (*from == '%' && hex_digit(from[1]) >= 0 && hex_digit(from[2]) >= 0) {
            *to++ = (char)(16 * hex_digit(from[1]) + hex_digit(from[2]));
            from += 2;
        } else {
            *to++ = *from;
        }
    }
    strcpy(to, FILE_NAME);
    FILE *file = open_utf8(path);
    /* Some importers do not encode the path, and a folder may be named "100%25". */
    if (!file) file = open_utf8(strcat(strcpy(path, folder), FILE_NAME));
    free(path);
    return file;
}

static void *read_array(FILE *file, size_t count, size_t size) {
    void *array = calloc(count + 1, size);
    if (array && fread(array, size, count, file) == count) return array;
    free(array);
    return NULL;
}

/* The file is little-endian, as every platform of FMI 2.0 is. */
static int read_whole(Model *m, FILE *file) {
    char magic[8];
    uint32_t counts[4]; /* states, inputs, outputs, entries */
    if (fread(magic, 8, 1, file) != 1 || memcmp(magic, MAGIC, 8) != 0) return 0;
    if (fread(m->guid, GUID_SIZE, 1, file) != 1 || m->guid[GUID_SIZE - 1] != '\0') return 0;
    if (fread(counts, sizeof counts, 1, file) != 1) return 0;
    if (fread(&m->fastest, sizeof m->fastest, 1, file) != 1 || !(m->fastest > 0)) return 0;
    m->states = counts[0];
    m->knowns = m->states + counts[1];
    m->rows = m->states + counts[2];
    m->start = read_array(file, m->knowns, sizeof(double));
    m->value = read_array(file, counts[3], sizeof(double));
    m->row_start = read_array(file, m->rows + 1, sizeof(uint32_t));
    m->column = read_array(file, counts[3], sizeof(uint32_t));
    if (!m->start || !m->value || !m->row_start || !m->column) return 0;
    for (size_t row = 0; row <= m->rows; row++)
        if (m->row_start[row] > counts[3]) return 0;
    for (size_t entry = 0; entry < counts[3]; entry++)
        if (m->column[entry] >= m->knowns) return 0;
    m->work = calloc(3 * m->knowns + MOST_TERMS, sizeof(double));
    return m->work != NULL;
}

const char *model_read(Model *model, const char *resources) {
    FILE *file = resources ? open_resource(resources) : NULL;
    if (!file) return "Cannot open model.bin in the FMU's resources. Unpack the whole FMU.";
    int whole = read_whole(model, file);
    fclose(file);
    return whole ? NULL : "The FMU's resources/model.bin is damaged. Export the model again.";
}

void model_free(Model *model) {
    free(model->start);
    free(model->value);
    free(model->row_start);
    free(model->column);
    free(model->work);
}

double model_row(const Model *model, size_t row, const double *knowns) {
    double sum = 0;
    for (uint32_t entry = model->row_start[row]; entry < model->row_start[row + 1]; entry++)
        sum += model->value[entry] * knowns[model->column[entry]];
    return sum;
}

/* The weights c[k] of exp(z (X - 1)) = sum of c[k] T_k(X), in Chebyshev polynomials T_k. They are
 * Bessel functions I_k(z), doubled for k > 0, and add up to 1. Their ratios come from a continued
 * fraction, which starts where exp(-k^2 / 2z) is far below rounding. Returns how many count. */
static size_t series(double z, double *c) {
    size_t terms = 0;
    while ((double)terms * (double)terms < 90 * z) terms++;
    terms += 16;
    double ratio = 0, sum = c[0] = 1;
    for (size_t k = terms - 1; k > 0; k--) c[k] = ratio = z / (2 * (double)k + z * ratio);
    c[1] *= 2;
    for (size_t k = 1; k < terms; k++) sum += c[k] *= c[k - 1];
    for (size_t k = 0; k < terms; k++) c[k] /= sum;
    while (terms > 2 && c[terms - 1] < 1e-20) terms--;
    return terms;
}

/* A heat balance has real eigenvalues, so those of X = 1 + 2 A / fastest lie in [-1, 1], and the
 * series gives exp(A step) from sparse products alone. It is applied to the change d of the states,
 * which starts at zero and follows d' = A d + b, where b is the first derivative. So a steady state
 * stays exactly as it is, and A may be singular. */
void model_step(const Model *model, double *knowns, double step) {
    size_t n = model->states, parts = 1 + (size_t)(step * model->fastest / 2 / LONGEST_REACH);
    /* These are as long as the knowns, with zeros in the place of the inputs. */
    double *b = model->work, *older = b + model->knowns, *newer = older + model->knowns;
    double *c = newer + model->knowns, scale = 2 / model->fastest;
    size_t terms = series(step / (double)parts / scale, c);
    while (parts--) {
        for (size_t i = 0; i < n; i++) {
            b[i] = model_row(model, i, knowns);
            older[i] = 0;
            newer[i] = scale * b[i];
        }
        for (size_t k = 1; k < terms; k++) {
            for (size_t i = 0; i < n; i++) {
                knowns[i] += c[k] * newer[i];
                older[i] = 2 * (newer[i] + scale * (model_row(model, i, newer) + b[i])) - older[i];
            }
            double *next = older;
            older = newer;
            newer = next;
        }
    }
}
