-- Starts psac lsp in Neovim, unless vim.g.psac_lsp is false. Vim does not read this file.

local command = vim.g.psac_command or "psac"
if vim.g.psac_lsp == false or vim.g.psac_lsp == 0 or vim.fn.executable(command) == 0 then
  return
end

-- Rename and references look for importers in all of the file's repository.
local function root(folder)
  local current, below = folder, nil
  while current ~= below do
    if vim.fn.getftype(current .. "/.git") ~= "" then
      return current
    end
    current, below = vim.fn.fnamemodify(current, ":h"), current
  end
  return folder
end

local config = {
  name = "psac",
  cmd = { command, "lsp" },
  root_dir = root(vim.fn.expand("%:p:h")),
  on_attach = function(_, buffer)
    vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
    if type(vim.lsp.inlay_hint) == "table" then
      vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    end
  end,
}

if vim.lsp.start then
  vim.lsp.start(config)
  return
end

-- Before 0.8, Neovim does not share a server between buffers by itself.
local clients = vim.g.psac_clients or vim.empty_dict()
local id = clients[config.root_dir]
if not id or vim.lsp.client_is_stopped(id) then
  id = vim.lsp.start_client(config)
  clients[config.root_dir] = id
  vim.g.psac_clients = clients
end
if id then
  vim.lsp.buf_attach_client(0, id)
end
