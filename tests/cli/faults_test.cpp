#include <doctest/doctest.h>

#include "tests/support/process.hpp"

using namespace hodo;

namespace {

/// A program and an earlier output, which every fault must leave as they are.
struct WorkAtRisk : test::Scratch {
    std::string program = test::sample_text("pocket.nc");

    WorkAtRisk() {
        write("part.nc", program);
        write("out.nc", "earlier");
    }

    void check_harmless_failure(const std::string& command, const std::string& cause, int status = 2) {
        const std::set<std::string> before = names();
        const test::Outcome outcome = run(command);
        INFO(command, " gives ", outcome.err);
        CHECK(outcome.status == status);
        CHECK(test::contains(outcome.err, cause));
        CHECK(outcome.out.empty());
        CHECK((read("part.nc") == program));
        CHECK(read("out.nc") == "earlier");
        CHECK(names() == before);
    }
};

/// Root ignores permissions unless it gives up that right.
const char* const as_ordinary_user = "$([[ $EUID == 0 ]] && echo setpriv --bounding-set=-dac_override) ";

bool can_be_ordinary_user() {
    return test::Scratch()
               .run(std::string("touch a; chmod -w a; ") + as_ordinary_user + "bash -c '! echo > a'")
               .status == 0;
}

}  // namespace

TEST_CASE_FIXTURE(WorkAtRisk, "a full disk harms nothing") {
    // A limit on file size fails a write in the middle, as a full disk does.
    check_harmless_failure("ulimit -f 2; hodo smooth part.nc -o out.nc", "out.nc: cannot write");
    check_harmless_failure("ulimit -f 2; hodo smooth part.nc --in-place", "part.nc: cannot write");
    check_harmless_failure("ulimit -f 2; hodo smooth part.nc -o -", "cannot write");
    if (std::filesystem::exists("/dev/full"))
        check_harmless_failure("hodo smooth part.nc -o - --json new.json > /dev/full", "No space left");
}

TEST_CASE_FIXTURE(WorkAtRisk, "if one output cannot be written, no other appears and the input stays" *
                                  doctest::skip(!std::filesystem::exists("/dev/full"))) {
    write("second.nc", program);
    for (const std::string command :
         {"smooth part.nc --in-place --json", "smooth part.nc --in-place --json new.json --html",
          "smooth part.nc --in-place --html new.html --spline",
          "smooth part.nc -o out.nc --spline new.json --json", "smooth part.nc -o - --json",
          "smooth part.nc --json new.json -o", "smooth part.nc second.nc --in-place --json",
          "simulate part.nc --period 1 --csv out.nc --json", "compare part.nc second.nc --csv out.nc --html",
          "curve $SAMPLES/curves/ends.json --gcode out.nc --json"})
        check_harmless_failure("hodo " + command + " /dev/full", "No space left");
    CHECK((read("second.nc") == program));
}

TEST_CASE_FIXTURE(WorkAtRisk, "a missing folder harms nothing") {
    check_harmless_failure("hodo smooth part.nc -o nowhere/out.nc", "folder does not exist");
    check_harmless_failure("hodo smooth part.nc -o out.nc --json nowhere/out.json", "folder does not exist");
}

TEST_CASE_FIXTURE(WorkAtRisk,
                  "read-only folders and files are respected" * doctest::skip(!can_be_ordinary_user())) {
    for (const std::string target : {"-o out.nc", "--in-place"}) {
        const std::string command = as_ordinary_user + ("hodo smooth part.nc " + target);
        check_harmless_failure("chmod -w .; trap 'chmod +w .' EXIT; " + command, "Permission denied");
        check_harmless_failure("chmod -w *; trap 'chmod +w *' EXIT; " + command, "Permission denied");
    }
}

TEST_CASE_FIXTURE(WorkAtRisk, "a closed pipe is a failure") {
    check_harmless_failure("exec 3> >(true); wait $!; hodo smooth part.nc -o - >&3", "Broken pipe");
    check_harmless_failure("hodo smooth part.nc -o - >&-", "cannot write");
}

TEST_CASE_FIXTURE(WorkAtRisk, "a signal in mid-run harms nothing") {
    REQUIRE(run("make_sample raster 300000 > part.nc").status == 0);
    program = read("part.nc");
    for (const int signal : {1, 2, 9, 15}) {
        // The first report of progress shows that the output is under way.
        const std::string start = "set -m; coproc { AXIS_PROGRESS_BAR=1 exec hodo smooth part.nc ";
        const std::string stop =
            " 2>&1; }; id=$!; read -r <&${COPROC[0]}; kill -" + std::to_string(signal) + " $id; wait $id";
        for (const char* target : {"-o out.nc", "--in-place"})
            check_harmless_failure(std::string(start).append(target).append(stop), "", 128 + signal);
    }
}

TEST_CASE_FIXTURE(WorkAtRisk, "an output that names an input is refused, also through a link") {
    REQUIRE(run("ln -s part.nc soft; ln part.nc hard; ln -s . here").status == 0);
    for (const std::string name : {"part.nc", "./part.nc", "soft", "hard", "here/part.nc"})
        for (const char* command :
             {"hodo smooth part.nc -o ", "hodo smooth part.nc --json ", "hodo verify out.nc part.nc --json ",
              "hodo smooth part.nc --html ", "hodo simulate part.nc --csv ",
              "hodo compare out.nc part.nc --html ", "hodo curve part.nc --svg "})
            check_harmless_failure(command + name, "also an input");
    check_harmless_failure("hodo smooth part.nc -o - >> part.nc", "also an input");
    check_harmless_failure("hodo smooth - -o part.nc < part.nc", "also an input");
    check_harmless_failure("hodo smooth part.nc --machine out.nc -o out.nc", "also an input");
    check_harmless_failure("hodo smooth part.nc --in-place --json soft", "two outputs");
    check_harmless_failure("hodo smooth part.nc -o new.nc --json here/new.nc", "two outputs");
}

TEST_CASE_FIXTURE(WorkAtRisk, "a program that fails at its end gives no output at all") {
    write("bad.nc", program.substr(0, program.rfind("M30")) + "G1 X2000000000\n");
    check_harmless_failure("hodo smooth bad.nc -o -", "bad.nc:");
    check_harmless_failure("hodo smooth bad.nc -o out.nc --json new.json", "bad.nc:");
    write("doubtful.nc", program.substr(0, program.rfind("M30")) + "G1 X1 X2\n");
    check_harmless_failure("hodo smooth doubtful.nc -o out.nc --strict", "--strict");
}

TEST_CASE_FIXTURE(WorkAtRisk, "replacing a file keeps its permissions and the links to it") {
    REQUIRE(run("chmod 640 part.nc; ln -s part.nc link; hodo smooth link --in-place").status == 0);
    CHECK(std::filesystem::is_symlink(path("link")));
    CHECK(read("part.nc").size() < program.size());
    CHECK(std::filesystem::status(path("part.nc")).permissions() == std::filesystem::perms{0640});
    REQUIRE(run("umask 022; hodo smooth part.nc -o new.nc").status == 0);
    CHECK(std::filesystem::status(path("new.nc")).permissions() == std::filesystem::perms{0644});
}
