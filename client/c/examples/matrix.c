/* Where a station is in the celestial frame. Usage: matrix SOURCE */
#include <polhode.h>
#include <stdio.h>

int main(int count, char **arguments) {
    polhode_earth *earth;
    polhode_error why;
    polhode_status status = polhode_load(count > 1 ? arguments[1] : "eop.polhode", NULL, &earth, &why);
    if (why.message[0]) fprintf(stderr, "%s\n", why.message); /* an error, or a warning */
    if (status) return 1;

    const double r_m[3] = {4075580, 931854, 4801568}; /* Wettzell, in the ITRS */
    int64_t tai_ns;
    double m[9];
    status = polhode_parse_time(earth, "2024-03-01T06:00:00", &tai_ns);
    if (!status) status = polhode_matrix(earth, POLHODE_ITRS, POLHODE_GCRS, POLHODE_DEFAULT, 1, &tai_ns, m);
    polhode_close(earth);
    if (status) {
        fprintf(stderr, "%s\n", polhode_status_text(status));
        return 1;
    }
    for (int i = 0; i < 9; i += 3) printf("%.1f\n", m[i] * r_m[0] + m[i + 1] * r_m[1] + m[i + 2] * r_m[2]);
    return 0;
}
