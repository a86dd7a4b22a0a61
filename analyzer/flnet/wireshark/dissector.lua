-- FL-net (OPCN-2) for Wireshark, from flnet-analyzer. SPDX-License-Identifier: GPL-2.0-or-later
--
-- Put this file in the folder that Wireshark names under Help > About > Folders > Personal Lua
-- Plugins, and restart Wireshark. It is generated: change analyzer/flnet/wireshark/dissector.lua.
--
-- It follows makers' manuals, not the standard's own text. What no manual states is marked
-- [unconfirmed], and is never called an error. It uses only what Lua 5.2 and 5.4 share.

-- A copy in the plug-in folder and one after "-X lua_script:" may both be loaded.
local has_copy, copy = pcall(Dissector.get, "flnet")
if has_copy and copy then return end

local flnet = Proto("flnet", "FL-net")

---------------------------------------------------------------------------------------------------
-- Tables, from the same definitions as the analyzer's decoder and filters

--[[TABLES]]

local SHIFT_JIS -- at the end of the file

local function add_field(name, make, label, ...)
    fields[name] = make("flnet." .. name, label, ...)
end

add_field("cyclic", ProtoField.bytes, "Cyclic data")
add_field("block", ProtoField.bytes, "Block data")
add_field("error_code", ProtoField.int32, "Maker's error code", base.DEC)
add_field("parameter.selector", ProtoField.uint16, "Sets", base.DEC, SELECTOR_NAMES)
add_field("parameter.name", ProtoField.string, "Node name")
add_field("parameter.vendor", ProtoField.string, "Vendor")
add_field("parameter.model", ProtoField.string, "Model")
for _, word in ipairs(PARAMETER_WORDS) do
    add_field("parameter." .. word.name, ProtoField.uint16, word.label, word.base)
end
add_field("log.value", ProtoField.uint32, "Log counter", base.DEC)
add_field("profile.name", ProtoField.string, "Name")
add_field("profile.value", ProtoField.string, "Value")
flnet.fields = fields

local notes = {}
for _, rule in ipairs(RULES) do
    notes[rule.id] = ProtoExpert.new("flnet.note." .. rule.id, rule.id, rule.group, rule.severity)
end
flnet.experts = notes

local udp_length = Field.new("udp.length")
local udp_payload = Field.new("udp.payload")
local icmp_type = Field.new("icmp.type")
local flnet_src = Field.new("flnet.src")

---------------------------------------------------------------------------------------------------
-- Helpers

local format = string.format
local REPLACEMENT = "\239\191\189"
local UTF8_CHARACTER = "[^\128-\191][\128-\191]*"

local function has_bit(value, mask)
    return value % (2 * mask) >= mask
end

local function counted(count, unit)
    return format("%d %s%s", count, unit, count == 1 and "" or "s")
end

local function last_of(field)
    local found = { field() }
    return found[#found]
end

local function note(item, rule, ...)
    item:add_proto_expert_info(notes[rule], rule .. ": " .. format(...))
end

local function code_of(tcd)
    if tcd < FIRST_SYSTEM_CODE then return TRANSPARENT end
    return CODES[tcd] or RESERVED
end

local function shift_jis_row(lead)
    local row = SHIFT_JIS[lead]
    if type(row) == "string" then
        local characters = {}
        for character in row:gmatch(UTF8_CHARACTER) do characters[#characters + 1] = character end
        SHIFT_JIS[lead], row = characters, characters
    end
    return row
end

-- Wireshark cannot read Shift-JIS, in which Japanese sites name their nodes.
local function decode_name(range)
    local bytes, characters, at = range:bytes(), {}, 0
    while at < bytes:len() and bytes:get_index(at) ~= 0 do
        local byte, character = bytes:get_index(at), nil
        local trail = at + 1 < bytes:len() and bytes:get_index(at + 1) or 0
        if byte >= 0x20 and byte < 0x7F then
            character = string.char(byte)
        elseif byte >= 0xA1 and byte <= 0xDF then
            character = shift_jis_row("katakana")[byte - 0xA0]
        elseif SHIFT_JIS[byte] then
            character = shift_jis_row(byte)[trail - 0x3F]
            if character == "?" then character = nil end
            if character then at = at + 1 end
        end
        characters[#characters + 1] = character or REPLACEMENT
        at = at + 1
    end
    local first, last = 1, #characters
    while SPACES[characters[first]] do first = first + 1 end
    while SPACES[characters[last]] do last = last - 1 end
    return table.concat(characters, "", first, last)
end

-- Adds name, vendor and model, and returns those that are not blank.
local function add_names(tree, data, prefix)
    local names = {}
    for index, key in ipairs({ "name", "vendor", "model" }) do
        local range = data((index - 1) * NAME_SIZE, NAME_SIZE)
        local name = decode_name(range)
        tree:add(fields[prefix .. key], range, name)
        if name ~= "" then names[#names + 1] = name end
    end
    return names
end

---------------------------------------------------------------------------------------------------
-- The header. A frame holds its values, their tree items, and the parts of the Info column.

local function add_header(tree, tvb, frame)
    local header, items = frame.header, frame.items
    for _, field in ipairs(HEADER) do
        local range = tvb(field.offset, field.size)
        local item = tree:add(fields[field.name], range)
        header[field.name], items[field.name] = range:uint(), item
        for _, part in ipairs(field.parts or {}) do item:add(fields[part], range) end
        if field.node then
            local last_byte = range(field.size - 1, 1)
            header[field.node] = last_byte:uint()
            items[field.node] = item:add(fields[field.node], last_byte)
            item:add(fields.node, last_byte):set_hidden()
            item:append_text(format(" (node %d)", header[field.node]))
        end
    end
    frame.code = code_of(header.tcd)
    items.tcd:set_text(format("TCD (transaction code): %s (%d)", frame.code.name, header.tcd))
    items.mft:append_text(format(" (%.1f ms)", header.mft / 10))
    items.tw:append_text(" ms")
    items.rct:append_text(" ms")
end

local function check_header(frame, port)
    local header, items, code = frame.header, frame.items, frame.code
    if header.bsize > HEADER_SIZE + frame.data_size then
        note(items.bsize, "frame.malformed", "BSIZE says %d bytes, but the datagram has %d",
            header.bsize, HEADER_SIZE + frame.data_size)
    end
    if code == RESERVED then
        note(items.tcd, "frame.tcd", "transaction code %d is reserved", header.tcd)
    elseif code.port and code.port ~= port then
        note(items.tcd, "frame.port", "sent to UDP port %d instead of %d", port, code.port)
    end
    if header.src == 0 or header.src == EVERYONE then
        note(items.src, "frame.range", "the node number is %d; the range is 1-254", header.src)
    end
    if header.tw == 0 then note(items.tw, "frame.range", "TW is 0; the range is 1-255 ms") end
    if header.mft > MAX_MFT then
        note(items.mft, "frame.range", "MFT is %d; the range is 0-%d", header.mft, MAX_MFT)
    end
    if header.p_type ~= P_TYPE then
        note(items.p_type, "frame.range", "P_TYPE is 0x%02X instead of 0x80", header.p_type)
    end
    if code.port == MESSAGE_PORT and frame.data_size > MAX_DATA_BYTES then
        note(items.bsize, "frame.range", "a message holds %d bytes of data; the limit is %d",
            frame.data_size, MAX_DATA_BYTES)
    end
end

local function check_status(frame)
    local header, items = frame.header, frame.items
    local function state(item, rule, word, text)
        note(item, rule, text)
        table.insert(frame.info, word)
    end
    if not has_bit(header.uls, ULS_RUN) then
        state(items.uls, "node.stop", "STOP", "the controller is stopped")
    end
    if has_bit(header.uls, ULS_ALARM) then
        state(items.uls, "node.alarm", "ALARM", "the controller reports an alarm")
    elseif has_bit(header.uls, ULS_WARNING) then
        state(items.uls, "node.warning", "WARNING", "the controller reports a warning")
    end
    if has_bit(header.lks, LKS_OVERLAP) then
        state(items.lks, "memory.overlap", "overlap flag", "the node found its areas taken")
    end
    for area, words in ipairs(AREA_WORDS) do
        local address, size = header["c_ad" .. area], header["c_sz" .. area]
        if size > 0 and address + size > words then
            note(items["c_sz" .. area], "memory.range", "area %d has only %d words", area, words)
        end
    end
end

---------------------------------------------------------------------------------------------------
-- Token and cyclic frames. The ACK layout is unconfirmed, so ACKs are found by their structure:
-- a last block is longer than the sender's areas, and the surplus reads as a list.

local function is_ack_list(range)
    if ACK_LIST_HEAD + ACK_SIZE * range(1, 1):uint() ~= range:len() then return false end
    for at = ACK_LIST_HEAD, range:len() - 1, ACK_SIZE do
        local port, node = code_of(range(at, 2):uint()).port, range(at + 7, 1):uint()
        if (port and port ~= MESSAGE_PORT) or node == 0 or node == EVERYONE then return false end
    end
    return true
end

local function oddities(range)
    local count = 0
    for at = ACK_LIST_HEAD, range:len() - 1, ACK_SIZE do
        if not ACK_STATUS_NAMES[range(at + 2, 2):uint()] then
            count = count + 2
        elseif range(at + 4, 3):uint() ~= 0x000100 then
            count = count + 1
        end
    end
    return count
end

local function is_usual_ack_list(range)
    return range(0, 1):uint() == 0 and range(2, 2):uint() == 0 and oddities(range) == 0
end

-- Where a list of that size stands, ahead of the data or behind it. Process data can read as one.
local function place_of_acks(data, size)
    if size < ACK_LIST_HEAD or size > ACK_LIST_HEAD + ACK_SIZE * MAX_ACKS then return nil end
    if size > data:len() then return nil end
    local ahead, behind = data(0, size), data(data:len() - size, size)
    local is_ahead = is_ack_list(ahead)
    if is_ack_list(behind) and (not is_ahead or oddities(behind) < oddities(ahead)) then
        return data:len() - size
    end
    return is_ahead and 0 or nil
end

-- Returns the offset and size of the list within the data.
local function find_acks(frame, data)
    local header, size = frame.header, frame.data_size
    local earlier_blocks = MAX_DATA_BYTES * math.max(0, header.tbn - 1)
    local surplus = size - (2 * (header.c_sz1 + header.c_sz2) - earlier_blocks)
    local is_full = frame.code.kind ~= "token" and header.cbn < header.tbn and size == MAX_DATA_BYTES
    if data:len() ~= size or is_full or surplus == 0 then return nil end
    local at = header.cbn >= header.tbn and place_of_acks(data, surplus)
    if at then return at, surplus end
    -- In a separate token, or in a block of their own.
    if size > ACK_LIST_HEAD and place_of_acks(data, size) then return 0, size end
    -- Earlier blocks may not be full. Then the size proves nothing, so more must fit.
    for count = 1, header.tbn > 1 and MAX_ACKS or 0 do
        local list_size = ACK_LIST_HEAD + ACK_SIZE * count
        at = place_of_acks(data, list_size)
        if at and is_usual_ack_list(data(at, list_size)) then return at, list_size end
    end
    return nil
end

local function add_acks(tree, frame, list)
    for at = ACK_LIST_HEAD, list:len() - 1, ACK_SIZE do
        local entry = list(at, ACK_SIZE)
        local status = entry(2, 2):uint()
        local label = format("ACK to %d for SEQ %d", entry(7, 1):uint(), entry(12, 4):uint())
        local item = tree:add(entry, label .. " [unconfirmed]")
        item:add(fields["ack.tcd"], entry(0, 2))
        local status_item = item:add(fields["ack.status"], entry(2, 2))
        item:add(fields["ack.node"], entry(7, 1))
        item:add(fields["ack.v_seq"], entry(8, 4))
        item:add(fields["ack.seq"], entry(12, 4))
        if status ~= ACK_DELIVERED then
            local reason = ACK_STATUS_NAMES[status] or format("status %d", status)
            note(status_item, "message.ack-error", "%s (the ACK layout is unconfirmed)", reason)
            label = format("%s (%s)", label, reason)
        end
        table.insert(frame.info, label)
    end
end

local function add_ring_frame(tree, frame, data)
    local header, is_token = frame.header, frame.code.kind == "token"
    if is_token and frame.data_size == 0 then -- its CBN and TBN mean nothing
        frame.info = { "token" }
    else
        local name = is_token and "token + data" or "data"
        local size = counted(frame.data_size, "byte")
        frame.info = { format("%s %d/%d", name, header.cbn, header.tbn), size }
        if header.cbn > header.tbn then
            note(frame.items.cbn, "cyclic.count", "block %d of %d", header.cbn, header.tbn)
        end
    end
    if data then
        local acks_at, acks_size = find_acks(frame, data)
        local start, size = acks_at == 0 and acks_size or 0, data:len() - (acks_size or 0)
        if acks_at then add_acks(tree, frame, data(acks_at, acks_size)) end
        if size > 0 then tree:add(fields.cyclic, data(start, size)) end
    end
    check_status(frame)
end

local function add_joining_frame(tree, frame, data)
    if data and data:len() >= 3 * NAME_SIZE then frame.info = add_names(tree, data, "") end
    table.insert(frame.info, 1, frame.code.name)
end

---------------------------------------------------------------------------------------------------
-- The device profile: names and values in turn, in ASN.1 BER

local SEQUENCE_TAG, INTEGER_TAG, LONG_FORM = 0x30, 0x02, 0x80
local TEXT_TAGS = { [0x0C] = true, [0x13] = true, [0x16] = true, [0x1A] = true }

-- Reads the element at `at`, which must end by `limit`. Returns nil if it cannot.
local function read_element(data, at, limit, depth)
    if at + 2 > limit or depth > MAX_PROFILE_DEPTH then return nil end
    local tag, length, start = data(at, 1):uint(), data(at + 1, 1):uint(), at + 2
    local is_indefinite = length == LONG_FORM
    if length > LONG_FORM then
        local count = length - LONG_FORM
        if count > 4 or start + count > limit then return nil end
        length, start = data(start, count):uint(), start + count
    end
    local stop = is_indefinite and limit or start + length
    if stop > limit or (is_indefinite and tag ~= SEQUENCE_TAG) then return nil end
    local element = { at = at, stop = stop, text = "", is_text = TEXT_TAGS[tag] }
    if tag == SEQUENCE_TAG then
        element.children = {}
        while start < stop do
            if is_indefinite and start + 2 <= stop and data(start, 2):uint() == 0 then
                element.stop = start + 2
                break
            end
            local child = read_element(data, start, stop, depth + 1)
            if not child then return nil end
            table.insert(element.children, child)
            start = child.stop
        end
    elseif length > 0 and element.is_text then
        element.text = decode_name(data(start, length))
    elseif length > 0 and length <= 4 and tag == INTEGER_TAG then
        element.text = format("%d", data(start, length):int())
    elseif length > 0 then
        element.text = data(start, length):bytes():tohex(true, " ")
    end
    return element
end

local function text_of(element)
    if not element.children then return element.text end
    local texts = {}
    for index, child in ipairs(element.children) do texts[index] = text_of(child) end
    return table.concat(texts, ", ")
end

local function add_profile_entries(tree, data, elements)
    local function range_of(first, last) return data(first.at, last.stop - first.at) end
    local index = 1
    while elements[index] do
        local name, value = elements[index], elements[index + 1]
        if name.children then
            add_profile_entries(tree, data, name.children)
        elseif name.is_text and value then
            local item = tree:add(range_of(name, value), name.text .. ": " .. text_of(value))
            item:add(fields["profile.name"], range_of(name, name), name.text)
            item:add(fields["profile.value"], range_of(value, value), text_of(value))
            index = index + 1
        else
            tree:add(fields["profile.value"], range_of(name, name), name.text)
        end
        index = index + 1
    end
end

---------------------------------------------------------------------------------------------------
-- Messages. Their data is little-endian. Each function may return a summary.

local function add_words(tree, data, at, count)
    for index = 1, count do
        local field = fields["parameter." .. PARAMETER_WORDS[index].name]
        tree:add_le(field, data(at + 2 * (index - 1), 2))
    end
end

local function add_block(tree, data) tree:add(fields.block, data) end

local function add_parameters(tree, data)
    local names = add_names(tree, data, "parameter.")
    add_words(tree, data, 3 * NAME_SIZE, #PARAMETER_WORDS)
    return table.concat(names, ", ")
end

local function add_parameter_write(tree, data)
    tree:add_le(fields["parameter.selector"], data(0, 2))
    add_words(tree, data, 2, 4)
    tree:add(fields["parameter.name"], data(10, NAME_SIZE), decode_name(data(10, NAME_SIZE)))
    return SELECTOR_NAMES[data(0, 2):le_uint()]
end

local function add_log(tree, data)
    for index = 0, LOG_VALUES - 1 do
        local range, name = data(4 * index, 4), LOG_COUNTERS[index]
        if name or range:le_uint() ~= 0 then
            local label = format("%s: %d", name or format("counter %d", index), range:le_uint())
            tree:add_le(fields["log.value"], range):set_text(label)
        end
    end
end

local function add_profile(tree, data)
    local profile = read_element(data, 0, data:len(), 1)
    if not (profile and profile.children) then return "not decoded" end
    add_profile_entries(tree, data, profile.children)
    return nil
end

-- By code. `size` is the only size that the manuals allow.
local BODIES = {
    [TCD.BYTE_READ] = { unit = "byte", size = 0 },
    [TCD.WORD_READ] = { unit = "word", size = 0 },
    [TCD.BYTE_WRITE] = { unit = "byte", add = add_block },
    [TCD.WORD_WRITE] = { unit = "word", add = add_block },
    [TCD.BYTE_READ + RESPONSE] = { add = add_block },
    [TCD.WORD_READ + RESPONSE] = { add = add_block },
    [TCD.PARAMETER_READ + RESPONSE] = { add = add_parameters, size = 56 },
    [TCD.PARAMETER_WRITE] = { add = add_parameter_write, size = 20 },
    [TCD.LOG_READ + RESPONSE] = { add = add_log, size = 4 * LOG_VALUES },
    [TCD.PROFILE_READ + RESPONSE] = { add = add_profile },
}

local function add_refusal(tree, frame, data)
    local result, item = frame.header.m_rlt, frame.items.m_rlt
    local summary = RESULT_NAMES[result] or format("result %d", result)
    if data and (data:len() == 2 or data:len() == 4) then
        tree:add_le(fields.error_code, data)
        summary = format("%s, code %d", summary, data:le_int())
    end
    if result == RESULT_ERROR then note(item, "message.failed", "the node answered with an error") end
    if result == RESULT_UNSUPPORTED then
        note(item, "message.unsupported", "the node does not support this service")
    end
    return summary
end

local function add_body(tree, frame, data)
    local header, size = frame.header, frame.data_size
    local body, summary = BODIES[header.tcd] or {}, nil
    local promised = header.bsize - HEADER_SIZE -- what follows that may be padding
    local is_whole = (data and data:len() or 0) == size and promised <= size
    if is_whole and body.size and body.size ~= size and body.size ~= promised then
        note(frame.items.bsize, "message.payload", "%s of data where the service has %d",
            counted(size, "byte"), body.size)
    elseif is_whole and data and body.add then
        summary = body.add(tree, data)
    end
    if body.unit then return format("%s at 0x%08x", counted(header.m_sz, body.unit), header.m_add) end
    return summary or (size > 0 and counted(size, "byte") or nil)
end

local function add_message(tree, frame, data)
    local header, code = frame.header, frame.code
    local is_refusal = code.kind == "response" and header.m_rlt ~= 0
    local summary = (is_refusal and add_refusal or add_body)(tree, frame, data)
    local is_service = code.kind == "request" or code.kind == "response"
    local name = is_service and code.name or format("%s (TCD %d)", code.name, header.tcd)
    frame.info = { name, format("SEQ %d", header.seq) .. (summary and ": " .. summary or "") }
end

---------------------------------------------------------------------------------------------------
-- Recognising and dissecting a frame

local ADD_BY_KIND = {
    token = add_ring_frame,
    cyclic = add_ring_frame,
    trigger = add_joining_frame,
    participation = add_joining_frame,
}

local function is_frame(tvb, pinfo)
    if tvb:len() < #MAGIC or tvb:raw(0, #MAGIC) ~= MAGIC then return false end
    if icmp_type() then return false end -- an ICMP error quotes only the start of a datagram
    if pinfo.dst_port ~= SETUP_PORT then return true end
    -- Version 3 set-up traffic has a format that we do not know.
    return tvb:len() >= HEADER_SIZE and code_of(tvb(TCD_OFFSET, 2):uint()).port ~= nil
end

local function add_headless(tree, tvb, pinfo, size)
    local node = pinfo.net_src and tonumber(tostring(pinfo.net_src):match("%.(%d+)$") or "")
    if tvb:len() > SENDER_OFFSET then
        tree:add(fields.src, tvb(SENDER_OFFSET, 1))
    else
        tree:add(fields.src, node or 0):set_generated()
    end
    if size >= HEADER_SIZE then return "the capture cut off the header" end
    note(tree, "frame.malformed", "%d bytes; the header alone needs %d", size, HEADER_SIZE)
    return format("malformed: only %d bytes", size)
end

local function add_frame(tree, tvb, pinfo, size)
    local frame = { header = {}, items = {}, info = {}, data_size = size - HEADER_SIZE }
    add_header(tree, tvb, frame)
    check_header(frame, pinfo.dst_port)
    local data = tvb:len() > HEADER_SIZE and tvb(HEADER_SIZE, tvb:len() - HEADER_SIZE) or nil
    tree:add(fields.data_len, frame.data_size):set_generated()
    local add_rest = ADD_BY_KIND[frame.code.kind] or add_message
    add_rest(data and tree:add(fields.data, data) or tree, frame, data)
    local header = frame.header
    local target = header.dst == EVERYONE and "all" or format("%d", header.dst)
    tree:append_text(format(", %s, node %d to %s", frame.code.name, header.src, target))
    return format("%d → %s %s", header.src, target, table.concat(frame.info, ", "))
end

local function dissect(tvb, pinfo, root)
    if not is_frame(tvb, pinfo) then return 0 end
    -- The size as sent: a snap length or a mirror that truncates is no fault of the sender.
    local length = last_of(udp_length)
    local size = math.max(tvb:reported_len(), length and length.value - 8 or 0)
    local tree = root:add(flnet, tvb(0, tvb:len()))
    local add = tvb:len() >= HEADER_SIZE and add_frame or add_headless
    local info = add(tree, tvb, pinfo, size)
    pinfo.cols.protocol:set("FL-net")
    pinfo.cols.info:clear_fence()
    pinfo.cols.info:set(info)
    return tvb:len()
end

flnet.dissector = dissect

-- A port is tried before the heuristics of CLTP and ADwin, which take FL-net for their own.
for _, port in ipairs(PORTS) do DissectorTable.get("udp.port"):add(port, flnet) end
flnet:register_heuristic("udp", function(...) return dissect(...) > 0 end)

-- On another protocol's port, that protocol's dissector comes first. Then we add ours after it.
local any_port = Proto("flnet_any_port", "FL-net on another protocol's port")
function any_port.dissector(_, pinfo, root)
    local payload = not flnet_src() and last_of(udp_payload)
    if payload and payload.len >= #MAGIC then dissect(payload.range:tvb(), pinfo, root) end
    return 0
end
register_postdissector(any_port)

---------------------------------------------------------------------------------------------------
-- Shift-JIS (code page 932), by lead byte. A row starts at trail byte 0x40; "?" is no character.

--[[SHIFT_JIS]]
