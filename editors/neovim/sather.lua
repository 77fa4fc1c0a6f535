-- Starts `svm lsp` for Sather files. Neovim 0.7 or later; it knows `.sa` files and highlights them by itself.
local client

vim.api.nvim_create_autocmd("FileType", {
  pattern = "sather",
  callback = function(event)
    local options = vim.bo[event.buf]
    options.shiftwidth, options.expandtab, options.commentstring = 3, true, "-- %s"
    options.omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = event.buf })
    vim.keymap.set("n", "gd", vim.lsp.buf.definition, { buffer = event.buf })
    vim.keymap.set("n", "grr", vim.lsp.buf.references, { buffer = event.buf })
    vim.keymap.set("n", "gO", vim.lsp.buf.document_symbol, { buffer = event.buf })

    local server = { name = "svm", cmd = { "svm", "lsp" } }
    if vim.lsp.start then
      vim.lsp.start(server)
    else
      client = client or vim.lsp.start_client(server)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
