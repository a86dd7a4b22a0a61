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

local MAGIC = "FACN"
local HEADER_SIZE = 64
local SENDER_OFFSET = 11
local TCD_OFFSET = 40
local PORTS = { 55000, 55001, 55002, 55003, 55004 }
local MESSAGE_PORT, SETUP_PORT = 55001, 55004
local EVERYONE = 255
local P_TYPE = 0x80
local MAX_MFT = 50
local MAX_DATA_BYTES = 1024
local AREA_WORDS = { 512, 8192 }
local ULS_RUN = 0x8000
local ULS_ALARM = 0x4000
local ULS_WARNING = 0x2000
local LKS_OVERLAP = 0x80
local NAME_SIZE = 10
local SPACES = { [" "] = true, ["\227\128\128"] = true } -- half and full width
local ACK_LIST_HEAD = 4
local ACK_SIZE = 16
local MAX_ACKS = 8
local ACK_DELIVERED = 1
local RESULT_ERROR, RESULT_UNSUPPORTED = 1, 2
local LOG_VALUES = 128
local MAX_PROFILE_DEPTH = 9
local FIRST_SYSTEM_CODE = 60000
local RESPONSE = 200 -- added to the request's code

local TCD = {
    TOKEN = 65000,
    CYCLIC = 65001,
    PARTICIPATION = 65002,
    BYTE_READ = 65003,
    BYTE_WRITE = 65004,
    WORD_READ = 65005,
    WORD_WRITE = 65006,
    PARAMETER_READ = 65007,
    PARAMETER_WRITE = 65008,
    STOP = 65009,
    START = 65010,
    PROFILE_READ = 65011,
    TRIGGER = 65012,
    LOG_READ = 65013,
    LOG_CLEAR = 65014,
    ECHO = 65015,
    VENDOR = 65016,
}
-- A code without a port is one that no manual describes.
local CODES = {
    [65000] = { name = "token", kind = "token", port = 55000 },
    [65001] = { name = "cyclic data", kind = "cyclic", port = 55000 },
    [65002] = { name = "participation request", kind = "participation", port = 55002 },
    [65003] = { name = "byte block read request", kind = "request", port = 55001 },
    [65004] = { name = "byte block write request", kind = "request", port = 55001 },
    [65005] = { name = "word block read request", kind = "request", port = 55001 },
    [65006] = { name = "word block write request", kind = "request", port = 55001 },
    [65007] = { name = "parameter read request", kind = "request", port = 55001 },
    [65008] = { name = "parameter write request", kind = "request", port = 55001 },
    [65009] = { name = "stop request", kind = "request", port = 55001 },
    [65010] = { name = "start request", kind = "request", port = 55001 },
    [65011] = { name = "profile read request", kind = "request", port = 55001 },
    [65012] = { name = "trigger", kind = "trigger", port = 55002 },
    [65013] = { name = "log read request", kind = "request", port = 55001 },
    [65014] = { name = "log clear request", kind = "request", port = 55001 },
    [65015] = { name = "echo request", kind = "request", port = 55001 },
    [65016] = { name = "vendor message request", kind = "request", port = 55001 },
    [65017] = { name = "version 3 request", kind = "version3" },
    [65018] = { name = "version 3 request", kind = "version3" },
    [65019] = { name = "version 3 request", kind = "version3" },
    [65020] = { name = "version 3 request", kind = "version3" },
    [65021] = { name = "version 3 request", kind = "version3" },
    [65022] = { name = "version 3 request", kind = "version3" },
    [65023] = { name = "version 3 request", kind = "version3" },
    [65024] = { name = "version 3 request", kind = "version3" },
    [65025] = { name = "version 3 request", kind = "version3" },
    [65026] = { name = "version 3 request", kind = "version3" },
    [65027] = { name = "version 3 request", kind = "version3" },
    [65028] = { name = "version 3 request", kind = "version3" },
    [65203] = { name = "byte block read response", kind = "response", port = 55001 },
    [65204] = { name = "byte block write response", kind = "response", port = 55001 },
    [65205] = { name = "word block read response", kind = "response", port = 55001 },
    [65206] = { name = "word block write response", kind = "response", port = 55001 },
    [65207] = { name = "parameter read response", kind = "response", port = 55001 },
    [65208] = { name = "parameter write response", kind = "response", port = 55001 },
    [65209] = { name = "stop response", kind = "response", port = 55001 },
    [65210] = { name = "start response", kind = "response", port = 55001 },
    [65211] = { name = "profile read response", kind = "response", port = 55001 },
    [65213] = { name = "log read response", kind = "response", port = 55001 },
    [65214] = { name = "log clear response", kind = "response", port = 55001 },
    [65215] = { name = "echo response", kind = "response", port = 55001 },
    [65216] = { name = "vendor message response", kind = "response", port = 55001 },
    [65217] = { name = "version 3 response", kind = "version3" },
    [65218] = { name = "version 3 response", kind = "version3" },
    [65219] = { name = "version 3 response", kind = "version3" },
    [65220] = { name = "version 3 response", kind = "version3" },
    [65221] = { name = "version 3 response", kind = "version3" },
    [65222] = { name = "version 3 response", kind = "version3" },
    [65223] = { name = "version 3 response", kind = "version3" },
    [65224] = { name = "version 3 response", kind = "version3" },
    [65225] = { name = "version 3 response", kind = "version3" },
    [65226] = { name = "version 3 response", kind = "version3" },
    [65227] = { name = "version 3 response", kind = "version3" },
    [65228] = { name = "version 3 response", kind = "version3" },
}
local TRANSPARENT = { name = "transparent message", kind = "transparent", port = 55001 }
local RESERVED = { name = "reserved code", kind = "reserved" }
local TCD_NAMES = {}
for tcd, code in pairs(CODES) do TCD_NAMES[tcd] = code.name end

local RESULT_NAMES = {
    [0] = "normal",
    [1] = "error",
    [2] = "not supported",
}
local ACK_STATUS_NAMES = {
    [1] = "delivered",
    [2] = "buffer full",
    [3] = "not initialised",
    [5] = "sequence or version error",
    [6] = "format error",
}
local SELECTOR_NAMES = {
    [1] = "areas",
    [2] = "name",
    [3] = "areas and name",
}
local LOG_COUNTERS = {
    [0] = "sends",
    [1] = "socket send errors",
    [2] = "Ethernet send errors",
    [6] = "receives",
    [7] = "socket receive errors",
    [8] = "Ethernet receive errors",
    [12] = "tokens sent [unconfirmed]",
    [13] = "cyclic frames sent [unconfirmed]",
    [14] = "1:1 messages sent [unconfirmed]",
    [15] = "1:n messages sent [unconfirmed]",
    [18] = "tokens received [unconfirmed]",
    [19] = "cyclic frames received [unconfirmed]",
    [20] = "1:1 messages received [unconfirmed]",
    [21] = "1:n messages received [unconfirmed]",
    [24] = "cyclic errors",
    [25] = "cyclic address or size errors",
    [26] = "cyclic CBN errors",
    [27] = "cyclic TBN errors",
    [28] = "cyclic BSIZE errors",
    [36] = "message resends",
    [37] = "resend limit exceeded",
    [42] = "message receive errors",
    [43] = "message sequence version errors [unconfirmed]",
    [44] = "message resends recognised [unconfirmed]",
    [48] = "ACK errors",
    [49] = "ACK version errors [unconfirmed]",
    [50] = "ACK sequence errors [unconfirmed]",
    [51] = "ACK node errors [unconfirmed]",
    [52] = "ACK TCD errors [unconfirmed]",
    [60] = "duplicate tokens seen",
    [61] = "tokens discarded",
    [62] = "tokens reissued",
    [66] = "token holding timeouts",
    [67] = "token watchdog timeouts",
    [72] = "running time [unconfirmed]",
    [73] = "frame waits",
    [74] = "joins",
    [75] = "own exits",
    [76] = "exits after being skipped",
    [77] = "exits of other nodes",
}
local PARAMETER_WORDS = {
    { name = "area1_address", label = "Area 1 first word", base = base.HEX },
    { name = "area1_size", label = "Area 1 words", base = base.DEC },
    { name = "area2_address", label = "Area 2 first word", base = base.HEX },
    { name = "area2_size", label = "Area 2 words", base = base.DEC },
    { name = "tw", label = "Token watchdog (ms)", base = base.DEC },
    { name = "mft", label = "Minimum frame interval (0.1 ms)", base = base.DEC },
    { name = "lks", label = "Link status", base = base.HEX },
    { name = "protocol_version", label = "Protocol version", base = base.HEX },
    { name = "uls", label = "Upper-layer status", base = base.HEX },
    { name = "rct", label = "Allowed refresh cycle (ms)", base = base.DEC },
    { name = "refresh_current", label = "Refresh cycle, current (ms)", base = base.DEC },
    { name = "refresh_max", label = "Refresh cycle, maximum (ms)", base = base.DEC },
    { name = "refresh_min", label = "Refresh cycle, minimum (ms)", base = base.DEC },
}

local fields = {
    ["src"] = ProtoField.uint8("flnet.src", "Sending node", base.DEC),
    ["dst"] = ProtoField.uint8("flnet.dst", "Addressed node", base.DEC, { [255] = "all" }),
    ["node"] = ProtoField.uint8("flnet.node", "Sending and addressed node", base.DEC, { [255] = "all" }),
    ["h_type"] = ProtoField.uint32("flnet.h_type", "H_TYPE (header type)", base.DEC, { [1178682190] = "FACN" }),
    ["tfl"] = ProtoField.uint32("flnet.tfl", "TFL (total length) [unconfirmed]", base.DEC),
    ["sa"] = ProtoField.uint32("flnet.sa", "SA (source address)", base.HEX),
    ["da"] = ProtoField.uint32("flnet.da", "DA (destination address)", base.HEX),
    ["v_seq"] = ProtoField.uint32("flnet.v_seq", "V_SEQ (sequence version)", base.HEX),
    ["seq"] = ProtoField.uint32("flnet.seq", "SEQ (message sequence number)", base.DEC),
    ["m_ctl"] = ProtoField.uint32("flnet.m_ctl", "M_CTL (message control) [unconfirmed]", base.HEX),
    ["uls"] = ProtoField.uint16("flnet.uls", "ULS (upper-layer status)", base.HEX),
    ["m_sz"] = ProtoField.uint16("flnet.m_sz", "M_SZ (block size)", base.DEC),
    ["m_add"] = ProtoField.uint32("flnet.m_add", "M_ADD (block address)", base.HEX),
    ["mft"] = ProtoField.uint8("flnet.mft", "MFT (minimum frame interval)", base.DEC),
    ["m_rlt"] = ProtoField.uint8("flnet.m_rlt", "M_RLT (response result)", base.DEC, RESULT_NAMES),
    ["reserved"] = ProtoField.uint16("flnet.reserved", "RESERVED (reserved)", base.HEX),
    ["tcd"] = ProtoField.uint16("flnet.tcd", "TCD (transaction code)", base.DEC, TCD_NAMES),
    ["ver"] = ProtoField.uint16("flnet.ver", "VER (program version)", base.DEC),
    ["c_ad1"] = ProtoField.uint16("flnet.c_ad1", "C_AD1 (area 1 first word)", base.HEX),
    ["c_sz1"] = ProtoField.uint16("flnet.c_sz1", "C_SZ1 (area 1 words)", base.DEC),
    ["c_ad2"] = ProtoField.uint16("flnet.c_ad2", "C_AD2 (area 2 first word)", base.HEX),
    ["c_sz2"] = ProtoField.uint16("flnet.c_sz2", "C_SZ2 (area 2 words)", base.DEC),
    ["mode"] = ProtoField.uint16("flnet.mode", "MODE (version and token mode) [unconfirmed]", base.HEX),
    ["p_type"] = ProtoField.uint8("flnet.p_type", "P_TYPE (protocol type)", base.HEX),
    ["pri"] = ProtoField.uint8("flnet.pri", "PRI (priority)", base.DEC),
    ["cbn"] = ProtoField.uint8("flnet.cbn", "CBN (block number)", base.DEC),
    ["tbn"] = ProtoField.uint8("flnet.tbn", "TBN (number of blocks)", base.DEC),
    ["bsize"] = ProtoField.uint16("flnet.bsize", "BSIZE (frame length)", base.DEC),
    ["lks"] = ProtoField.uint8("flnet.lks", "LKS (link status)", base.HEX),
    ["tw"] = ProtoField.uint8("flnet.tw", "TW (token watchdog)", base.DEC),
    ["rct"] = ProtoField.uint16("flnet.rct", "RCT (allowed refresh cycle)", base.DEC),
    ["uls.run"] = ProtoField.bool("flnet.uls.run", "RUN", 16, nil, 0x8000),
    ["uls.alarm"] = ProtoField.bool("flnet.uls.alarm", "ALARM", 16, nil, 0x4000),
    ["uls.warning"] = ProtoField.bool("flnet.uls.warning", "WARNING", 16, nil, 0x2000),
    ["uls.code"] = ProtoField.uint16("flnet.uls.code", "The controller's error code", base.HEX, nil, 0xfff),
    ["lks.signal_error"] = ProtoField.bool("flnet.lks.signal_error", "Upper-layer signal error", 8, nil, 0x10),
    ["lks.valid"] = ProtoField.bool("flnet.lks.valid", "The cyclic data is valid", 8, nil, 0x20),
    ["lks.configured"] = ProtoField.bool("flnet.lks.configured", "Common memory is configured", 8, nil, 0x40),
    ["lks.overlap"] = ProtoField.bool("flnet.lks.overlap", "The node found an address overlap", 8, nil, 0x80),
    ["name"] = ProtoField.string("flnet.name", "Node name, in a joining frame [unconfirmed]"),
    ["vendor"] = ProtoField.string("flnet.vendor", "Vendor, in a joining frame [unconfirmed]"),
    ["model"] = ProtoField.string("flnet.model", "Model, in a joining frame [unconfirmed]"),
    ["ack.tcd"] = ProtoField.uint16("flnet.ack.tcd", "Code of the acknowledged message [unconfirmed]", base.DEC, TCD_NAMES),
    ["ack.status"] = ProtoField.uint16("flnet.ack.status", "ACK status [unconfirmed]", base.DEC, ACK_STATUS_NAMES),
    ["ack.node"] = ProtoField.uint8("flnet.ack.node", "Sender of the acknowledged message [unconfirmed]", base.DEC),
    ["ack.v_seq"] = ProtoField.uint32("flnet.ack.v_seq", "V_SEQ of the acknowledged message [unconfirmed]", base.HEX),
    ["ack.seq"] = ProtoField.uint32("flnet.ack.seq", "SEQ of the acknowledged message [unconfirmed]", base.DEC),
    ["data"] = ProtoField.bytes("flnet.data", "Data"),
    ["data_len"] = ProtoField.uint16("flnet.data_len", "Bytes sent after the 64-byte header", base.DEC),
}

local HEADER = {
    { name = "h_type", offset = 0, size = 4 },
    { name = "tfl", offset = 4, size = 4 },
    { name = "sa", offset = 8, size = 4, node = "src" },
    { name = "da", offset = 12, size = 4, node = "dst" },
    { name = "v_seq", offset = 16, size = 4 },
    { name = "seq", offset = 20, size = 4 },
    { name = "m_ctl", offset = 24, size = 4 },
    { name = "uls", offset = 28, size = 2,
      parts = { "uls.run", "uls.alarm", "uls.warning", "uls.code" } },
    { name = "m_sz", offset = 30, size = 2 },
    { name = "m_add", offset = 32, size = 4 },
    { name = "mft", offset = 36, size = 1 },
    { name = "m_rlt", offset = 37, size = 1 },
    { name = "reserved", offset = 38, size = 2 },
    { name = "tcd", offset = 40, size = 2 },
    { name = "ver", offset = 42, size = 2 },
    { name = "c_ad1", offset = 44, size = 2 },
    { name = "c_sz1", offset = 46, size = 2 },
    { name = "c_ad2", offset = 48, size = 2 },
    { name = "c_sz2", offset = 50, size = 2 },
    { name = "mode", offset = 52, size = 2 },
    { name = "p_type", offset = 54, size = 1 },
    { name = "pri", offset = 55, size = 1 },
    { name = "cbn", offset = 56, size = 1 },
    { name = "tbn", offset = 57, size = 1 },
    { name = "bsize", offset = 58, size = 2 },
    { name = "lks", offset = 60, size = 1,
      parts = { "lks.signal_error", "lks.valid", "lks.configured", "lks.overlap" } },
    { name = "tw", offset = 61, size = 1 },
    { name = "rct", offset = 62, size = 2 },
}

local RULES = {
    { id = "frame.malformed", group = expert.group.MALFORMED, severity = expert.severity.ERROR },
    { id = "frame.port", group = expert.group.PROTOCOL, severity = expert.severity.ERROR },
    { id = "frame.range", group = expert.group.PROTOCOL, severity = expert.severity.ERROR },
    { id = "frame.tcd", group = expert.group.PROTOCOL, severity = expert.severity.WARN },
    { id = "cyclic.count", group = expert.group.PROTOCOL, severity = expert.severity.ERROR },
    { id = "node.stop", group = expert.group.PROTOCOL, severity = expert.severity.WARN },
    { id = "node.warning", group = expert.group.PROTOCOL, severity = expert.severity.WARN },
    { id = "node.alarm", group = expert.group.PROTOCOL, severity = expert.severity.ERROR },
    { id = "memory.range", group = expert.group.PROTOCOL, severity = expert.severity.ERROR },
    { id = "memory.overlap", group = expert.group.PROTOCOL, severity = expert.severity.ERROR },
    { id = "message.payload", group = expert.group.PROTOCOL, severity = expert.severity.ERROR },
    { id = "message.failed", group = expert.group.PROTOCOL, severity = expert.severity.WARN },
    { id = "message.unsupported", group = expert.group.PROTOCOL, severity = expert.severity.NOTE },
    { id = "message.ack-error", group = expert.group.PROTOCOL, severity = expert.severity.WARN },
}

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

SHIFT_JIS = {
    [0x81] = "　、。，．・：；？！゛゜´｀¨＾￣＿ヽヾゝゞ〃仝々〆〇ー―‐／＼～∥｜…‥‘’“”（）〔〕［］｛｝〈〉《》「」『』【】＋－±×?÷＝≠＜＞≦≧∞∴♂♀°′″℃￥＄￠￡％＃＆＊＠§☆★○●◎◇◆□■△▲▽▼※〒→←↑↓〓???????????∈∋⊆⊇⊂⊃∪∩????????∧∨￢⇒⇔∀∃???????????∠⊥⌒∂∇≡≒≪≫√∽∝∵∫∬???????Å‰♯♭♪†‡¶????◯",
    [0x82] = "???????????????０１２３４５６７８９???????ＡＢＣＤＥＦＧＨＩＪＫＬＭＮＯＰＱＲＳＴＵＶＷＸＹＺ???????ａｂｃｄｅｆｇｈｉｊｋｌｍｎｏｐｑｒｓｔｕｖｗｘｙｚ????ぁあぃいぅうぇえぉおかがきぎくぐけげこごさざしじすずせぜそぞただちぢっつづてでとどなにぬねのはばぱひびぴふぶぷへべぺほぼぽまみむめもゃやゅゆょよらりるれろゎわゐゑをん",
    [0x83] = "ァアィイゥウェエォオカガキギクグケゲコゴサザシジスズセゼソゾタダチヂッツヅテデトドナニヌネノハバパヒビピフブプヘベペホボポマミ?ムメモャヤュユョヨラリルレロヮワヰヱヲンヴヵヶ????????ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ????????αβγδεζηθικλμνξοπρστυφχψω",
    [0x84] = "АБВГДЕЁЖЗИЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ???????????????абвгдеёжзийклмн?опрстуфхцчшщъыьэюя?????????????─│┌┐┘└├┬┤┴┼━┃┏┓┛┗┣┳┫┻╋┠┯┨┷┿┝┰┥┸╂",
    [0x87] = "①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳ⅠⅡⅢⅣⅤⅥⅦⅧⅨⅩ?㍉㌔㌢㍍㌘㌧㌃㌶㍑㍗㌍㌦㌣㌫㍊㌻㎜㎝㎞㎎㎏㏄㎡????????㍻?〝〟№㏍℡㊤㊥㊦㊧㊨㈱㈲㈹㍾㍽㍼≒≡∫∮∑√⊥∠∟⊿∵∩∪",
    [0x88] = "???????????????????????????????????????????????????????????????????????????????????????????????亜唖娃阿哀愛挨姶逢葵茜穐悪握渥旭葦芦鯵梓圧斡扱宛姐虻飴絢綾鮎或粟袷安庵按暗案闇鞍杏以伊位依偉囲夷委威尉惟意慰易椅為畏異移維緯胃萎衣謂違遺医井亥域育郁磯一壱溢逸稲茨芋鰯允印咽員因姻引飲淫胤蔭",
    [0x89] = "院陰隠韻吋右宇烏羽迂雨卯鵜窺丑碓臼渦嘘唄欝蔚鰻姥厩浦瓜閏噂云運雲荏餌叡営嬰影映曳栄永泳洩瑛盈穎頴英衛詠鋭液疫益駅悦謁越閲榎厭円?園堰奄宴延怨掩援沿演炎焔煙燕猿縁艶苑薗遠鉛鴛塩於汚甥凹央奥往応押旺横欧殴王翁襖鴬鴎黄岡沖荻億屋憶臆桶牡乙俺卸恩温穏音下化仮何伽価佳加可嘉夏嫁家寡科暇果架歌河火珂禍禾稼箇花苛茄荷華菓蝦課嘩貨迦過霞蚊俄峨我牙画臥芽蛾賀雅餓駕介会解回塊壊廻快怪悔恢懐戒拐改",
    [0x8A] = "魁晦械海灰界皆絵芥蟹開階貝凱劾外咳害崖慨概涯碍蓋街該鎧骸浬馨蛙垣柿蛎鈎劃嚇各廓拡撹格核殻獲確穫覚角赫較郭閣隔革学岳楽額顎掛笠樫?橿梶鰍潟割喝恰括活渇滑葛褐轄且鰹叶椛樺鞄株兜竃蒲釜鎌噛鴨栢茅萱粥刈苅瓦乾侃冠寒刊勘勧巻喚堪姦完官寛干幹患感慣憾換敢柑桓棺款歓汗漢澗潅環甘監看竿管簡緩缶翰肝艦莞観諌貫還鑑間閑関陥韓館舘丸含岸巌玩癌眼岩翫贋雁頑顔願企伎危喜器基奇嬉寄岐希幾忌揮机旗既期棋棄",
    [0x8B] = "機帰毅気汽畿祈季稀紀徽規記貴起軌輝飢騎鬼亀偽儀妓宜戯技擬欺犠疑祇義蟻誼議掬菊鞠吉吃喫桔橘詰砧杵黍却客脚虐逆丘久仇休及吸宮弓急救?朽求汲泣灸球究窮笈級糾給旧牛去居巨拒拠挙渠虚許距鋸漁禦魚亨享京供侠僑兇競共凶協匡卿叫喬境峡強彊怯恐恭挟教橋況狂狭矯胸脅興蕎郷鏡響饗驚仰凝尭暁業局曲極玉桐粁僅勤均巾錦斤欣欽琴禁禽筋緊芹菌衿襟謹近金吟銀九倶句区狗玖矩苦躯駆駈駒具愚虞喰空偶寓遇隅串櫛釧屑屈",
    [0x8C] = "掘窟沓靴轡窪熊隈粂栗繰桑鍬勲君薫訓群軍郡卦袈祁係傾刑兄啓圭珪型契形径恵慶慧憩掲携敬景桂渓畦稽系経継繋罫茎荊蛍計詣警軽頚鶏芸迎鯨?劇戟撃激隙桁傑欠決潔穴結血訣月件倹倦健兼券剣喧圏堅嫌建憲懸拳捲検権牽犬献研硯絹県肩見謙賢軒遣鍵険顕験鹸元原厳幻弦減源玄現絃舷言諺限乎個古呼固姑孤己庫弧戸故枯湖狐糊袴股胡菰虎誇跨鈷雇顧鼓五互伍午呉吾娯後御悟梧檎瑚碁語誤護醐乞鯉交佼侯候倖光公功効勾厚口向",
    [0x8D] = "后喉坑垢好孔孝宏工巧巷幸広庚康弘恒慌抗拘控攻昂晃更杭校梗構江洪浩港溝甲皇硬稿糠紅紘絞綱耕考肯肱腔膏航荒行衡講貢購郊酵鉱砿鋼閤降?項香高鴻剛劫号合壕拷濠豪轟麹克刻告国穀酷鵠黒獄漉腰甑忽惚骨狛込此頃今困坤墾婚恨懇昏昆根梱混痕紺艮魂些佐叉唆嵯左差査沙瑳砂詐鎖裟坐座挫債催再最哉塞妻宰彩才採栽歳済災采犀砕砦祭斎細菜裁載際剤在材罪財冴坂阪堺榊肴咲崎埼碕鷺作削咋搾昨朔柵窄策索錯桜鮭笹匙冊刷",
    [0x8E] = "察拶撮擦札殺薩雑皐鯖捌錆鮫皿晒三傘参山惨撒散桟燦珊産算纂蚕讃賛酸餐斬暫残仕仔伺使刺司史嗣四士始姉姿子屍市師志思指支孜斯施旨枝止?死氏獅祉私糸紙紫肢脂至視詞詩試誌諮資賜雌飼歯事似侍児字寺慈持時次滋治爾璽痔磁示而耳自蒔辞汐鹿式識鴫竺軸宍雫七叱執失嫉室悉湿漆疾質実蔀篠偲柴芝屡蕊縞舎写射捨赦斜煮社紗者謝車遮蛇邪借勺尺杓灼爵酌釈錫若寂弱惹主取守手朱殊狩珠種腫趣酒首儒受呪寿授樹綬需囚収周",
    [0x8F] = "宗就州修愁拾洲秀秋終繍習臭舟蒐衆襲讐蹴輯週酋酬集醜什住充十従戎柔汁渋獣縦重銃叔夙宿淑祝縮粛塾熟出術述俊峻春瞬竣舜駿准循旬楯殉淳?準潤盾純巡遵醇順処初所暑曙渚庶緒署書薯藷諸助叙女序徐恕鋤除傷償勝匠升召哨商唱嘗奨妾娼宵将小少尚庄床廠彰承抄招掌捷昇昌昭晶松梢樟樵沼消渉湘焼焦照症省硝礁祥称章笑粧紹肖菖蒋蕉衝裳訟証詔詳象賞醤鉦鍾鐘障鞘上丈丞乗冗剰城場壌嬢常情擾条杖浄状畳穣蒸譲醸錠嘱埴飾",
    [0x90] = "拭植殖燭織職色触食蝕辱尻伸信侵唇娠寝審心慎振新晋森榛浸深申疹真神秦紳臣芯薪親診身辛進針震人仁刃塵壬尋甚尽腎訊迅陣靭笥諏須酢図厨?逗吹垂帥推水炊睡粋翠衰遂酔錐錘随瑞髄崇嵩数枢趨雛据杉椙菅頗雀裾澄摺寸世瀬畝是凄制勢姓征性成政整星晴棲栖正清牲生盛精聖声製西誠誓請逝醒青静斉税脆隻席惜戚斥昔析石積籍績脊責赤跡蹟碩切拙接摂折設窃節説雪絶舌蝉仙先千占宣専尖川戦扇撰栓栴泉浅洗染潜煎煽旋穿箭線",
    [0x91] = "繊羨腺舛船薦詮賎践選遷銭銑閃鮮前善漸然全禅繕膳糎噌塑岨措曾曽楚狙疏疎礎祖租粗素組蘇訴阻遡鼠僧創双叢倉喪壮奏爽宋層匝惣想捜掃挿掻?操早曹巣槍槽漕燥争痩相窓糟総綜聡草荘葬蒼藻装走送遭鎗霜騒像増憎臓蔵贈造促側則即息捉束測足速俗属賊族続卒袖其揃存孫尊損村遜他多太汰詑唾堕妥惰打柁舵楕陀駄騨体堆対耐岱帯待怠態戴替泰滞胎腿苔袋貸退逮隊黛鯛代台大第醍題鷹滝瀧卓啄宅托択拓沢濯琢託鐸濁諾茸凧蛸只",
    [0x92] = "叩但達辰奪脱巽竪辿棚谷狸鱈樽誰丹単嘆坦担探旦歎淡湛炭短端箪綻耽胆蛋誕鍛団壇弾断暖檀段男談値知地弛恥智池痴稚置致蜘遅馳築畜竹筑蓄?逐秩窒茶嫡着中仲宙忠抽昼柱注虫衷註酎鋳駐樗瀦猪苧著貯丁兆凋喋寵帖帳庁弔張彫徴懲挑暢朝潮牒町眺聴脹腸蝶調諜超跳銚長頂鳥勅捗直朕沈珍賃鎮陳津墜椎槌追鎚痛通塚栂掴槻佃漬柘辻蔦綴鍔椿潰坪壷嬬紬爪吊釣鶴亭低停偵剃貞呈堤定帝底庭廷弟悌抵挺提梯汀碇禎程締艇訂諦蹄逓",
    [0x93] = "邸鄭釘鼎泥摘擢敵滴的笛適鏑溺哲徹撤轍迭鉄典填天展店添纏甜貼転顛点伝殿澱田電兎吐堵塗妬屠徒斗杜渡登菟賭途都鍍砥砺努度土奴怒倒党冬?凍刀唐塔塘套宕島嶋悼投搭東桃梼棟盗淘湯涛灯燈当痘祷等答筒糖統到董蕩藤討謄豆踏逃透鐙陶頭騰闘働動同堂導憧撞洞瞳童胴萄道銅峠鴇匿得徳涜特督禿篤毒独読栃橡凸突椴届鳶苫寅酉瀞噸屯惇敦沌豚遁頓呑曇鈍奈那内乍凪薙謎灘捺鍋楢馴縄畷南楠軟難汝二尼弐迩匂賑肉虹廿日乳入",
    [0x94] = "如尿韮任妊忍認濡禰祢寧葱猫熱年念捻撚燃粘乃廼之埜嚢悩濃納能脳膿農覗蚤巴把播覇杷波派琶破婆罵芭馬俳廃拝排敗杯盃牌背肺輩配倍培媒梅?楳煤狽買売賠陪這蝿秤矧萩伯剥博拍柏泊白箔粕舶薄迫曝漠爆縛莫駁麦函箱硲箸肇筈櫨幡肌畑畠八鉢溌発醗髪伐罰抜筏閥鳩噺塙蛤隼伴判半反叛帆搬斑板氾汎版犯班畔繁般藩販範釆煩頒飯挽晩番盤磐蕃蛮匪卑否妃庇彼悲扉批披斐比泌疲皮碑秘緋罷肥被誹費避非飛樋簸備尾微枇毘琵眉美",
    [0x95] = "鼻柊稗匹疋髭彦膝菱肘弼必畢筆逼桧姫媛紐百謬俵彪標氷漂瓢票表評豹廟描病秒苗錨鋲蒜蛭鰭品彬斌浜瀕貧賓頻敏瓶不付埠夫婦富冨布府怖扶敷?斧普浮父符腐膚芙譜負賦赴阜附侮撫武舞葡蕪部封楓風葺蕗伏副復幅服福腹複覆淵弗払沸仏物鮒分吻噴墳憤扮焚奮粉糞紛雰文聞丙併兵塀幣平弊柄並蔽閉陛米頁僻壁癖碧別瞥蔑箆偏変片篇編辺返遍便勉娩弁鞭保舗鋪圃捕歩甫補輔穂募墓慕戊暮母簿菩倣俸包呆報奉宝峰峯崩庖抱捧放方朋",
    [0x96] = "法泡烹砲縫胞芳萌蓬蜂褒訪豊邦鋒飽鳳鵬乏亡傍剖坊妨帽忘忙房暴望某棒冒紡肪膨謀貌貿鉾防吠頬北僕卜墨撲朴牧睦穆釦勃没殆堀幌奔本翻凡盆?摩磨魔麻埋妹昧枚毎哩槙幕膜枕鮪柾鱒桝亦俣又抹末沫迄侭繭麿万慢満漫蔓味未魅巳箕岬密蜜湊蓑稔脈妙粍民眠務夢無牟矛霧鵡椋婿娘冥名命明盟迷銘鳴姪牝滅免棉綿緬面麺摸模茂妄孟毛猛盲網耗蒙儲木黙目杢勿餅尤戻籾貰問悶紋門匁也冶夜爺耶野弥矢厄役約薬訳躍靖柳薮鑓愉愈油癒",
    [0x97] = "諭輸唯佑優勇友宥幽悠憂揖有柚湧涌猶猷由祐裕誘遊邑郵雄融夕予余与誉輿預傭幼妖容庸揚揺擁曜楊様洋溶熔用窯羊耀葉蓉要謡踊遥陽養慾抑欲?沃浴翌翼淀羅螺裸来莱頼雷洛絡落酪乱卵嵐欄濫藍蘭覧利吏履李梨理璃痢裏裡里離陸律率立葎掠略劉流溜琉留硫粒隆竜龍侶慮旅虜了亮僚両凌寮料梁涼猟療瞭稜糧良諒遼量陵領力緑倫厘林淋燐琳臨輪隣鱗麟瑠塁涙累類令伶例冷励嶺怜玲礼苓鈴隷零霊麗齢暦歴列劣烈裂廉恋憐漣煉簾練聯",
    [0x98] = "蓮連錬呂魯櫓炉賂路露労婁廊弄朗楼榔浪漏牢狼篭老聾蝋郎六麓禄肋録論倭和話歪賄脇惑枠鷲亙亘鰐詫藁蕨椀湾碗腕????????????????????????????????????????????弌丐丕个丱丶丼丿乂乖乘亂亅豫亊舒弍于亞亟亠亢亰亳亶从仍仄仆仂仗仞仭仟价伉佚估佛佝佗佇佶侈侏侘佻佩佰侑佯來侖儘俔俟俎俘俛俑俚俐俤俥倚倨倔倪倥倅伜俶倡倩倬俾俯們倆偃假會偕偐偈做偖偬偸傀傚傅傴傲",
    [0x99] = "僉僊傳僂僖僞僥僭僣僮價僵儉儁儂儖儕儔儚儡儺儷儼儻儿兀兒兌兔兢竸兩兪兮冀冂囘册冉冏冑冓冕冖冤冦冢冩冪冫决冱冲冰况冽凅凉凛几處凩凭?凰凵凾刄刋刔刎刧刪刮刳刹剏剄剋剌剞剔剪剴剩剳剿剽劍劔劒剱劈劑辨辧劬劭劼劵勁勍勗勞勣勦飭勠勳勵勸勹匆匈甸匍匐匏匕匚匣匯匱匳匸區卆卅丗卉卍凖卞卩卮夘卻卷厂厖厠厦厥厮厰厶參簒雙叟曼燮叮叨叭叺吁吽呀听吭吼吮吶吩吝呎咏呵咎呟呱呷呰咒呻咀呶咄咐咆哇咢咸咥咬哄哈咨",
    [0x9A] = "咫哂咤咾咼哘哥哦唏唔哽哮哭哺哢唹啀啣啌售啜啅啖啗唸唳啝喙喀咯喊喟啻啾喘喞單啼喃喩喇喨嗚嗅嗟嗄嗜嗤嗔嘔嗷嘖嗾嗽嘛嗹噎噐營嘴嘶嘲嘸?噫噤嘯噬噪嚆嚀嚊嚠嚔嚏嚥嚮嚶嚴囂嚼囁囃囀囈囎囑囓囗囮囹圀囿圄圉圈國圍圓團圖嗇圜圦圷圸坎圻址坏坩埀垈坡坿垉垓垠垳垤垪垰埃埆埔埒埓堊埖埣堋堙堝塲堡塢塋塰毀塒堽塹墅墹墟墫墺壞墻墸墮壅壓壑壗壙壘壥壜壤壟壯壺壹壻壼壽夂夊夐夛梦夥夬夭夲夸夾竒奕奐奎奚奘奢奠奧奬奩",
    [0x9B] = "奸妁妝佞侫妣妲姆姨姜妍姙姚娥娟娑娜娉娚婀婬婉娵娶婢婪媚媼媾嫋嫂媽嫣嫗嫦嫩嫖嫺嫻嬌嬋嬖嬲嫐嬪嬶嬾孃孅孀孑孕孚孛孥孩孰孳孵學斈孺宀?它宦宸寃寇寉寔寐寤實寢寞寥寫寰寶寳尅將專對尓尠尢尨尸尹屁屆屎屓屐屏孱屬屮乢屶屹岌岑岔妛岫岻岶岼岷峅岾峇峙峩峽峺峭嶌峪崋崕崗嵜崟崛崑崔崢崚崙崘嵌嵒嵎嵋嵬嵳嵶嶇嶄嶂嶢嶝嶬嶮嶽嶐嶷嶼巉巍巓巒巖巛巫已巵帋帚帙帑帛帶帷幄幃幀幎幗幔幟幢幤幇幵并幺麼广庠廁廂廈廐廏",
    [0x9C] = "廖廣廝廚廛廢廡廨廩廬廱廳廰廴廸廾弃弉彝彜弋弑弖弩弭弸彁彈彌彎弯彑彖彗彙彡彭彳彷徃徂彿徊很徑徇從徙徘徠徨徭徼忖忻忤忸忱忝悳忿怡恠?怙怐怩怎怱怛怕怫怦怏怺恚恁恪恷恟恊恆恍恣恃恤恂恬恫恙悁悍惧悃悚悄悛悖悗悒悧悋惡悸惠惓悴忰悽惆悵惘慍愕愆惶惷愀惴惺愃愡惻惱愍愎慇愾愨愧慊愿愼愬愴愽慂慄慳慷慘慙慚慫慴慯慥慱慟慝慓慵憙憖憇憬憔憚憊憑憫憮懌懊應懷懈懃懆憺懋罹懍懦懣懶懺懴懿懽懼懾戀戈戉戍戌戔戛",
    [0x9D] = "戞戡截戮戰戲戳扁扎扞扣扛扠扨扼抂抉找抒抓抖拔抃抔拗拑抻拏拿拆擔拈拜拌拊拂拇抛拉挌拮拱挧挂挈拯拵捐挾捍搜捏掖掎掀掫捶掣掏掉掟掵捫?捩掾揩揀揆揣揉插揶揄搖搴搆搓搦搶攝搗搨搏摧摯摶摎攪撕撓撥撩撈撼據擒擅擇撻擘擂擱擧舉擠擡抬擣擯攬擶擴擲擺攀擽攘攜攅攤攣攫攴攵攷收攸畋效敖敕敍敘敞敝敲數斂斃變斛斟斫斷旃旆旁旄旌旒旛旙无旡旱杲昊昃旻杳昵昶昴昜晏晄晉晁晞晝晤晧晨晟晢晰暃暈暎暉暄暘暝曁暹曉暾暼",
    [0x9E] = "曄暸曖曚曠昿曦曩曰曵曷朏朖朞朦朧霸朮朿朶杁朸朷杆杞杠杙杣杤枉杰枩杼杪枌枋枦枡枅枷柯枴柬枳柩枸柤柞柝柢柮枹柎柆柧檜栞框栩桀桍栲桎?梳栫桙档桷桿梟梏梭梔條梛梃檮梹桴梵梠梺椏梍桾椁棊椈棘椢椦棡椌棍棔棧棕椶椒椄棗棣椥棹棠棯椨椪椚椣椡棆楹楷楜楸楫楔楾楮椹楴椽楙椰楡楞楝榁楪榲榮槐榿槁槓榾槎寨槊槝榻槃榧樮榑榠榜榕榴槞槨樂樛槿權槹槲槧樅榱樞槭樔槫樊樒櫁樣樓橄樌橲樶橸橇橢橙橦橈樸樢檐檍檠檄檢檣",
    [0x9F] = "檗蘗檻櫃櫂檸檳檬櫞櫑櫟檪櫚櫪櫻欅蘖櫺欒欖鬱欟欸欷盜欹飮歇歃歉歐歙歔歛歟歡歸歹歿殀殄殃殍殘殕殞殤殪殫殯殲殱殳殷殼毆毋毓毟毬毫毳毯?麾氈氓气氛氤氣汞汕汢汪沂沍沚沁沛汾汨汳沒沐泄泱泓沽泗泅泝沮沱沾沺泛泯泙泪洟衍洶洫洽洸洙洵洳洒洌浣涓浤浚浹浙涎涕濤涅淹渕渊涵淇淦涸淆淬淞淌淨淒淅淺淙淤淕淪淮渭湮渮渙湲湟渾渣湫渫湶湍渟湃渺湎渤滿渝游溂溪溘滉溷滓溽溯滄溲滔滕溏溥滂溟潁漑灌滬滸滾漿滲漱滯漲滌",
    [0xE0] = "漾漓滷澆潺潸澁澀潯潛濳潭澂潼潘澎澑濂潦澳澣澡澤澹濆澪濟濕濬濔濘濱濮濛瀉瀋濺瀑瀁瀏濾瀛瀚潴瀝瀘瀟瀰瀾瀲灑灣炙炒炯烱炬炸炳炮烟烋烝?烙焉烽焜焙煥煕熈煦煢煌煖煬熏燻熄熕熨熬燗熹熾燒燉燔燎燠燬燧燵燼燹燿爍爐爛爨爭爬爰爲爻爼爿牀牆牋牘牴牾犂犁犇犒犖犢犧犹犲狃狆狄狎狒狢狠狡狹狷倏猗猊猜猖猝猴猯猩猥猾獎獏默獗獪獨獰獸獵獻獺珈玳珎玻珀珥珮珞璢琅瑯琥珸琲琺瑕琿瑟瑙瑁瑜瑩瑰瑣瑪瑶瑾璋璞璧瓊瓏瓔珱",
    [0xE1] = "瓠瓣瓧瓩瓮瓲瓰瓱瓸瓷甄甃甅甌甎甍甕甓甞甦甬甼畄畍畊畉畛畆畚畩畤畧畫畭畸當疆疇畴疊疉疂疔疚疝疥疣痂疳痃疵疽疸疼疱痍痊痒痙痣痞痾痿?痼瘁痰痺痲痳瘋瘍瘉瘟瘧瘠瘡瘢瘤瘴瘰瘻癇癈癆癜癘癡癢癨癩癪癧癬癰癲癶癸發皀皃皈皋皎皖皓皙皚皰皴皸皹皺盂盍盖盒盞盡盥盧盪蘯盻眈眇眄眩眤眞眥眦眛眷眸睇睚睨睫睛睥睿睾睹瞎瞋瞑瞠瞞瞰瞶瞹瞿瞼瞽瞻矇矍矗矚矜矣矮矼砌砒礦砠礪硅碎硴碆硼碚碌碣碵碪碯磑磆磋磔碾碼磅磊磬",
    [0xE2] = "磧磚磽磴礇礒礑礙礬礫祀祠祗祟祚祕祓祺祿禊禝禧齋禪禮禳禹禺秉秕秧秬秡秣稈稍稘稙稠稟禀稱稻稾稷穃穗穉穡穢穩龝穰穹穽窈窗窕窘窖窩竈窰?窶竅竄窿邃竇竊竍竏竕竓站竚竝竡竢竦竭竰笂笏笊笆笳笘笙笞笵笨笶筐筺笄筍笋筌筅筵筥筴筧筰筱筬筮箝箘箟箍箜箚箋箒箏筝箙篋篁篌篏箴篆篝篩簑簔篦篥籠簀簇簓篳篷簗簍篶簣簧簪簟簷簫簽籌籃籔籏籀籐籘籟籤籖籥籬籵粃粐粤粭粢粫粡粨粳粲粱粮粹粽糀糅糂糘糒糜糢鬻糯糲糴糶糺紆",
    [0xE3] = "紂紜紕紊絅絋紮紲紿紵絆絳絖絎絲絨絮絏絣經綉絛綏絽綛綺綮綣綵緇綽綫總綢綯緜綸綟綰緘緝緤緞緻緲緡縅縊縣縡縒縱縟縉縋縢繆繦縻縵縹繃縷?縲縺繧繝繖繞繙繚繹繪繩繼繻纃緕繽辮繿纈纉續纒纐纓纔纖纎纛纜缸缺罅罌罍罎罐网罕罔罘罟罠罨罩罧罸羂羆羃羈羇羌羔羞羝羚羣羯羲羹羮羶羸譱翅翆翊翕翔翡翦翩翳翹飜耆耄耋耒耘耙耜耡耨耿耻聊聆聒聘聚聟聢聨聳聲聰聶聹聽聿肄肆肅肛肓肚肭冐肬胛胥胙胝胄胚胖脉胯胱脛脩脣脯腋",
    [0xE4] = "隋腆脾腓腑胼腱腮腥腦腴膃膈膊膀膂膠膕膤膣腟膓膩膰膵膾膸膽臀臂膺臉臍臑臙臘臈臚臟臠臧臺臻臾舁舂舅與舊舍舐舖舩舫舸舳艀艙艘艝艚艟艤?艢艨艪艫舮艱艷艸艾芍芒芫芟芻芬苡苣苟苒苴苳苺莓范苻苹苞茆苜茉苙茵茴茖茲茱荀茹荐荅茯茫茗茘莅莚莪莟莢莖茣莎莇莊荼莵荳荵莠莉莨菴萓菫菎菽萃菘萋菁菷萇菠菲萍萢萠莽萸蔆菻葭萪萼蕚蒄葷葫蒭葮蒂葩葆萬葯葹萵蓊葢蒹蒿蒟蓙蓍蒻蓚蓐蓁蓆蓖蒡蔡蓿蓴蔗蔘蔬蔟蔕蔔蓼蕀蕣蕘蕈",
    [0xE5] = "蕁蘂蕋蕕薀薤薈薑薊薨蕭薔薛藪薇薜蕷蕾薐藉薺藏薹藐藕藝藥藜藹蘊蘓蘋藾藺蘆蘢蘚蘰蘿虍乕虔號虧虱蚓蚣蚩蚪蚋蚌蚶蚯蛄蛆蚰蛉蠣蚫蛔蛞蛩蛬?蛟蛛蛯蜒蜆蜈蜀蜃蛻蜑蜉蜍蛹蜊蜴蜿蜷蜻蜥蜩蜚蝠蝟蝸蝌蝎蝴蝗蝨蝮蝙蝓蝣蝪蠅螢螟螂螯蟋螽蟀蟐雖螫蟄螳蟇蟆螻蟯蟲蟠蠏蠍蟾蟶蟷蠎蟒蠑蠖蠕蠢蠡蠱蠶蠹蠧蠻衄衂衒衙衞衢衫袁衾袞衵衽袵衲袂袗袒袮袙袢袍袤袰袿袱裃裄裔裘裙裝裹褂裼裴裨裲褄褌褊褓襃褞褥褪褫襁襄褻褶褸襌褝襠襞",
    [0xE6] = "襦襤襭襪襯襴襷襾覃覈覊覓覘覡覩覦覬覯覲覺覽覿觀觚觜觝觧觴觸訃訖訐訌訛訝訥訶詁詛詒詆詈詼詭詬詢誅誂誄誨誡誑誥誦誚誣諄諍諂諚諫諳諧?諤諱謔諠諢諷諞諛謌謇謚諡謖謐謗謠謳鞫謦謫謾謨譁譌譏譎證譖譛譚譫譟譬譯譴譽讀讌讎讒讓讖讙讚谺豁谿豈豌豎豐豕豢豬豸豺貂貉貅貊貍貎貔豼貘戝貭貪貽貲貳貮貶賈賁賤賣賚賽賺賻贄贅贊贇贏贍贐齎贓賍贔贖赧赭赱赳趁趙跂趾趺跏跚跖跌跛跋跪跫跟跣跼踈踉跿踝踞踐踟蹂踵踰踴蹊",
    [0xE7] = "蹇蹉蹌蹐蹈蹙蹤蹠踪蹣蹕蹶蹲蹼躁躇躅躄躋躊躓躑躔躙躪躡躬躰軆躱躾軅軈軋軛軣軼軻軫軾輊輅輕輒輙輓輜輟輛輌輦輳輻輹轅轂輾轌轉轆轎轗轜?轢轣轤辜辟辣辭辯辷迚迥迢迪迯邇迴逅迹迺逑逕逡逍逞逖逋逧逶逵逹迸遏遐遑遒逎遉逾遖遘遞遨遯遶隨遲邂遽邁邀邊邉邏邨邯邱邵郢郤扈郛鄂鄒鄙鄲鄰酊酖酘酣酥酩酳酲醋醉醂醢醫醯醪醵醴醺釀釁釉釋釐釖釟釡釛釼釵釶鈞釿鈔鈬鈕鈑鉞鉗鉅鉉鉤鉈銕鈿鉋鉐銜銖銓銛鉚鋏銹銷鋩錏鋺鍄錮",
    [0xE8] = "錙錢錚錣錺錵錻鍜鍠鍼鍮鍖鎰鎬鎭鎔鎹鏖鏗鏨鏥鏘鏃鏝鏐鏈鏤鐚鐔鐓鐃鐇鐐鐶鐫鐵鐡鐺鑁鑒鑄鑛鑠鑢鑞鑪鈩鑰鑵鑷鑽鑚鑼鑾钁鑿閂閇閊閔閖閘閙?閠閨閧閭閼閻閹閾闊濶闃闍闌闕闔闖關闡闥闢阡阨阮阯陂陌陏陋陷陜陞陝陟陦陲陬隍隘隕隗險隧隱隲隰隴隶隸隹雎雋雉雍襍雜霍雕雹霄霆霈霓霎霑霏霖霙霤霪霰霹霽霾靄靆靈靂靉靜靠靤靦靨勒靫靱靹鞅靼鞁靺鞆鞋鞏鞐鞜鞨鞦鞣鞳鞴韃韆韈韋韜韭齏韲竟韶韵頏頌頸頤頡頷頽顆顏顋顫顯顰",
    [0xE9] = "顱顴顳颪颯颱颶飄飃飆飩飫餃餉餒餔餘餡餝餞餤餠餬餮餽餾饂饉饅饐饋饑饒饌饕馗馘馥馭馮馼駟駛駝駘駑駭駮駱駲駻駸騁騏騅駢騙騫騷驅驂驀驃?騾驕驍驛驗驟驢驥驤驩驫驪骭骰骼髀髏髑髓體髞髟髢髣髦髯髫髮髴髱髷髻鬆鬘鬚鬟鬢鬣鬥鬧鬨鬩鬪鬮鬯鬲魄魃魏魍魎魑魘魴鮓鮃鮑鮖鮗鮟鮠鮨鮴鯀鯊鮹鯆鯏鯑鯒鯣鯢鯤鯔鯡鰺鯲鯱鯰鰕鰔鰉鰓鰌鰆鰈鰒鰊鰄鰮鰛鰥鰤鰡鰰鱇鰲鱆鰾鱚鱠鱧鱶鱸鳧鳬鳰鴉鴈鳫鴃鴆鴪鴦鶯鴣鴟鵄鴕鴒鵁鴿鴾鵆鵈",
    [0xEA] = "鵝鵞鵤鵑鵐鵙鵲鶉鶇鶫鵯鵺鶚鶤鶩鶲鷄鷁鶻鶸鶺鷆鷏鷂鷙鷓鷸鷦鷭鷯鷽鸚鸛鸞鹵鹹鹽麁麈麋麌麒麕麑麝麥麩麸麪麭靡黌黎黏黐黔黜點黝黠黥黨黯?黴黶黷黹黻黼黽鼇鼈皷鼕鼡鼬鼾齊齒齔齣齟齠齡齦齧齬齪齷齲齶龕龜龠堯槇遙瑤凜熙",
    [0xED] = "纊褜鍈銈蓜俉炻昱棈鋹曻彅丨仡仼伀伃伹佖侒侊侚侔俍偀倢俿倞偆偰偂傔僴僘兊兤冝冾凬刕劜劦勀勛匀匇匤卲厓厲叝﨎咜咊咩哿喆坙坥垬埈埇﨏?塚增墲夋奓奛奝奣妤妺孖寀甯寘寬尞岦岺峵崧嵓﨑嵂嵭嶸嶹巐弡弴彧德忞恝悅悊惞惕愠惲愑愷愰憘戓抦揵摠撝擎敎昀昕昻昉昮昞昤晥晗晙晴晳暙暠暲暿曺朎朗杦枻桒柀栁桄棏﨓楨﨔榘槢樰橫橆橳橾櫢櫤毖氿汜沆汯泚洄涇浯涖涬淏淸淲淼渹湜渧渼溿澈澵濵瀅瀇瀨炅炫焏焄煜煆煇凞燁燾犱",
    [0xEE] = "犾猤猪獷玽珉珖珣珒琇珵琦琪琩琮瑢璉璟甁畯皂皜皞皛皦益睆劯砡硎硤硺礰礼神祥禔福禛竑竧靖竫箞精絈絜綷綠緖繒罇羡羽茁荢荿菇菶葈蒴蕓蕙?蕫﨟薰蘒﨡蠇裵訒訷詹誧誾諟諸諶譓譿賰賴贒赶﨣軏﨤逸遧郞都鄕鄧釚釗釞釭釮釤釥鈆鈐鈊鈺鉀鈼鉎鉙鉑鈹鉧銧鉷鉸鋧鋗鋙鋐﨧鋕鋠鋓錥錡鋻﨨錞鋿錝錂鍰鍗鎤鏆鏞鏸鐱鑅鑈閒隆﨩隝隯霳霻靃靍靏靑靕顗顥飯飼餧館馞驎髙髜魵魲鮏鮱鮻鰀鵰鵫鶴鸙黑??ⅰⅱⅲⅳⅴⅵⅶⅷⅸⅹ￢￤＇＂",
    [0xFA] = "ⅰⅱⅲⅳⅴⅵⅶⅷⅸⅹⅠⅡⅢⅣⅤⅥⅦⅧⅨⅩ￢￤＇＂㈱№℡∵纊褜鍈銈蓜俉炻昱棈鋹曻彅丨仡仼伀伃伹佖侒侊侚侔俍偀倢俿倞偆偰偂傔僴僘兊?兤冝冾凬刕劜劦勀勛匀匇匤卲厓厲叝﨎咜咊咩哿喆坙坥垬埈埇﨏塚增墲夋奓奛奝奣妤妺孖寀甯寘寬尞岦岺峵崧嵓﨑嵂嵭嶸嶹巐弡弴彧德忞恝悅悊惞惕愠惲愑愷愰憘戓抦揵摠撝擎敎昀昕昻昉昮昞昤晥晗晙晴晳暙暠暲暿曺朎朗杦枻桒柀栁桄棏﨓楨﨔榘槢樰橫橆橳橾櫢櫤毖氿汜沆汯泚洄涇浯",
    [0xFB] = "涖涬淏淸淲淼渹湜渧渼溿澈澵濵瀅瀇瀨炅炫焏焄煜煆煇凞燁燾犱犾猤猪獷玽珉珖珣珒琇珵琦琪琩琮瑢璉璟甁畯皂皜皞皛皦益睆劯砡硎硤硺礰礼神?祥禔福禛竑竧靖竫箞精絈絜綷綠緖繒罇羡羽茁荢荿菇菶葈蒴蕓蕙蕫﨟薰蘒﨡蠇裵訒訷詹誧誾諟諸諶譓譿賰賴贒赶﨣軏﨤逸遧郞都鄕鄧釚釗釞釭釮釤釥鈆鈐鈊鈺鉀鈼鉎鉙鉑鈹鉧銧鉷鉸鋧鋗鋙鋐﨧鋕鋠鋓錥錡鋻﨨錞鋿錝錂鍰鍗鎤鏆鏞鏸鐱鑅鑈閒隆﨩隝隯霳霻靃靍靏靑靕顗顥飯飼餧館馞驎髙",
    [0xFC] = "髜魵魲鮏鮱鮻鰀鵰鵫鶴鸙黑",
    katakana = "｡｢｣､･ｦｧｨｩｪｫｬｭｮｯｰｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿﾀﾁﾂﾃﾄﾅﾆﾇﾈﾉﾊﾋﾌﾍﾎﾏﾐﾑﾒﾓﾔﾕﾖﾗﾘﾙﾚﾛﾜﾝﾞﾟ",
}
