// A telescope's track of Sirius, with one point a minute. Usage: track SOURCE
#include <polhode.h>

#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

static void check(polhode_status status) {
    if (status) throw std::runtime_error(polhode_status_text(status));
}

int main(int count, char **arguments) try {
    polhode_earth *loaded;
    polhode_error why;
    if (polhode_load(count > 1 ? arguments[1] : "eop.polhode", nullptr, &loaded, &why))
        throw std::runtime_error(why.message);
    std::unique_ptr<polhode_earth, decltype(&polhode_close)> earth(loaded, polhode_close);

    std::vector<int64_t> tai_ns(3);
    check(polhode_parse_time(earth.get(), "2024-03-01T02:00:00", &tai_ns[0]));
    for (size_t i = 1; i < tai_ns.size(); i++) tai_ns[i] = tai_ns[i - 1] + 60'000'000'000;

    const polhode_site paranal{-24.63, -70.40, 2635};
    const polhode_air air{743, 12, 0, 0.55};
    std::vector<polhode_pointing> track(tai_ns.size());
    check(polhode_observe(earth.get(), &paranal, &air, 101.287, -16.716, POLHODE_DEFAULT, tai_ns.size(),
                          tai_ns.data(), track.data()));
    for (const auto &seen : track) std::printf("%.3f %.3f\n", seen.azimuth_deg, seen.elevation_deg);
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
