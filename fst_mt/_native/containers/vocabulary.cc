#include "containers/vocabulary.h"

#include "containers/hash.h"

namespace fst_mt {

Vocabulary Vocabulary::build(const std::vector<std::string_view>& words) {
  std::vector<uint8_t> bytes;
  std::vector<int64_t> offsets{0};
  std::vector<int32_t> slots(2 * words.size() + 1, -1);
  for (size_t id = 0; id < words.size(); ++id) {
    bytes.insert(bytes.end(), words[id].begin(), words[id].end());
    offsets.push_back(bytes.size());
    size_t slot = first_slot(hash_text(words[id]), slots.size());
    while (slots[slot] >= 0) slot = (slot + 1) % slots.size();
    slots[slot] = id;
  }
  return {{std::move(bytes), std::move(offsets)}, std::move(slots)};
}

std::vector<std::pair<int32_t, int32_t>> Vocabulary::prefixes(std::string_view text) const {
  std::vector<std::pair<int32_t, int32_t>> found;
  int32_t characters = 0;
  for (size_t end = 1; end <= text.size(); ++end) {
    if (end < text.size() && (text[end] & 0xC0) == 0x80) continue;  // inside a character
    ++characters;
    if (int32_t id = find(text.substr(0, end)); id >= 0) found.emplace_back(characters, id);
  }
  return found;
}

int32_t Vocabulary::find(std::string_view word) const {
  size_t slot = first_slot(hash_text(word), slots.size());
  for (size_t probes = 0; probes < slots.size(); ++probes) {
    int32_t id = slots[slot];
    if (id < 0 || (*this)[id] == word) return id;
    if (++slot == slots.size()) slot = 0;
  }
  throw DamagedTable();
}

}  // namespace fst_mt
