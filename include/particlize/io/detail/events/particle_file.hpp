#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "particlize/io/detail/events/oscar_layout.hpp"
#include "particlize/io/detail/events/smash_binary_layout.hpp"
#include "particlize/io/detail/events/urqmd_layouts.hpp"
#include "particlize/io/event_reader.hpp"

// The definitions of EventReader: picks the parser from a file's first line, says what a file is that no
// parser reads, and puts the file's name and the place before each error. See "Particle files" in
// docs/formats.md.
namespace particlize {
namespace detail {

/// What a text file is, by its first line, when it is no particle file that is read.
inline std::string describe_unread_text(std::string_view line) {
  const char* const omission =
      ", an input of UrQMD, which leaves out empty events, so that means over events would be wrong";
  std::string_view rest = line;
  const std::string_view first = take_word(rest);
  if (first.empty()) return "is empty";
  if (first == "OSC1997A") return text("is OSCAR1997A", omission);
  if (line.find("OSC1999A") != std::string_view::npos) return "is OSCAR1999A";
  if (begins_with(first, "HepMC::")) return "is HepMC";
  if (first == "#" && parse_integer(take_word(rest)) && take_word(rest).empty())
    return text("has the format urqmd", omission);
  return text("starts with ", quoted_token(line),
              parse_number(first) ? ", as a surface or another table does" : "");
}

class ParticleFile {
 public:
  explicit ParticleFile(Input input) : input_(std::move(input)) {
    with_context([&] { return input_.name(); }, [&] { open(); });
  }

  [[nodiscard]] const std::string& format() const { return format_; }

  bool next(Event& event) {
    event.clear();
    if (error_.empty()) {
      try {
        const bool found = layout_->next(event);
        if (!found && !has_events_) refuse("has a header but no event");
        has_events_ = true;
        return found;
      } catch (const InputError& error) {
        error_ = text(input_.name(), ": ", layout_->place(), ": ", error.what());
      }
    }
    event.clear();
    throw InputError(error_);
  }

 private:
  [[noreturn]] static void refuse(const std::string& finding) {
    throw InputError(
        text("the file ", finding,
             "; particles are read from OSCAR2013 particle lists, SMASH's binary output, UrQMD's "
             "file13 or file14, and the output of urqmd-afterburner"));
  }

  void open() {
    Content content(input_);
    if (begins_with(content.peek(4), "SMSH")) {
      auto binary = std::make_unique<SmashBinaryLayout>(std::move(content));
      format_ = binary->is_extended() ? "smash_binary_extended" : "smash_binary";
      layout_ = std::move(binary);
      return;
    }
    if (!content.is_text()) refuse("is binary, as a surface may be, and does not start with SMASH's 'SMSH'");
    std::string_view line = content.peek(longest_line);
    line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t\r\n")));
    line = line.substr(0, line.find_first_of("\r\n"));
    std::string_view rest = line;
    const std::string_view tag = take_word(rest);
    if (tag == "#!OSCAR2013" || tag == "#!OSCAR2013Extended" || tag == "#!ASCII") {
      format_ = tag == "#!ASCII" ? "smash_ascii" : tag == "#!OSCAR2013" ? "oscar2013" : "oscar2013_extended";
      layout_ = std::make_unique<OscarLayout>(std::move(content));
    } else if (tag == "UQMD") {
      format_ = "urqmd_output";
      layout_ = std::make_unique<UrqmdLayout>(std::move(content));
    } else if (rest = line; AfterburnerLayout::take_event_words(rest)) {
      format_ = "urqmd_afterburner_output";
      layout_ = std::make_unique<AfterburnerLayout>(std::move(content));
    } else {
      refuse(describe_unread_text(line));
    }
  }

  Input input_;
  std::string format_;
  std::unique_ptr<EventLayout> layout_;
  bool has_events_ = false;
  std::string error_;  // the first one; a parser cannot go on after it
};

}  // namespace detail

PARTICLIZE_INLINE EventReader::EventReader(Input input)
    : file_(std::make_shared<detail::ParticleFile>(std::move(input))) {}

PARTICLIZE_INLINE bool EventReader::next(Event& event) { return file_->next(event); }

PARTICLIZE_INLINE std::string EventReader::format() const { return file_->format(); }

}  // namespace particlize
