#include "primitives/atomic_file.hpp"

#include <doctest/doctest.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace {

namespace fs = std::filesystem;
using primitives::replace_file;

/// An empty folder, under a umask of 027.
struct Folder {
    Folder() { REQUIRE(mkdtemp(path.data()) != nullptr); }
    ~Folder() {
        std::error_code ignored;
        fs::remove_all(path, ignored);
        umask(old_mask);
    }
    [[nodiscard]] auto entries() const { return std::distance(fs::directory_iterator(path), {}); }

    std::string path = fs::temp_directory_path() / "atomic-file-XXXXXX";
    mode_t old_mask = umask(027);
};

std::string content_of(std::ifstream file) {
    return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace

TEST_CASE_FIXTURE(Folder, "a reader of a file that is replaced still sees the old content") {
    const std::string file = path + "/file";
    REQUIRE(replace_file(file, "old content"));
    std::ifstream reader(file);
    REQUIRE(replace_file(file, "new", {.sync = true}));
    CHECK(content_of(std::move(reader)) == "old content");
    CHECK(content_of(std::ifstream(file)) == "new");
    CHECK(entries() == 1);
}

TEST_CASE_FIXTURE(Folder, "the umask decides the permissions unless they are given") {
    const std::string file = path + "/file";
    REQUIRE(replace_file(file, ""));
    CHECK(fs::status(file).permissions() == fs::perms(0640));
    REQUIRE(replace_file(file, "", {.mode = 0644}));
    CHECK(fs::status(file).permissions() == fs::perms(0644));
}

TEST_CASE_FIXTURE(Folder, "a failure gives its cause and leaves no temporary file") {
    const auto error_of = [](const std::string& file) {
        return replace_file(file, "text") ? 0 : errno;
    };
    fs::create_directory(path + "/folder");
    CHECK(error_of(path + "/folder") == EISDIR);
    CHECK(error_of(path + "/missing/file") == ENOENT);
    CHECK(entries() == 1);
}
