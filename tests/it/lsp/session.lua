-- Does what a person would in Neovim, and prints what they would see.

local function await(what, condition)
  assert(vim.wait(60000, condition, 10), 'no ' .. what)
end

local function show(...)
  io.stdout:write(table.concat({ ... }, ' '), '\n')
end

local function ask(method, line, column)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local parameters = vim.lsp.util.make_position_params(0, 'utf-16')
  return select(2, next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, parameters, 60000))).result
end

local function completions(line, column)
  return table.concat(vim.tbl_map(function(item) return item.label end, ask('completion', line, column)), ' ')
end

local function session()
  vim.cmd('edit hello.say')
  local source = vim.api.nvim_get_current_buf()
  await('error', function() return #vim.diagnostic.get(source) > 0 end)
  local found = vim.diagnostic.get(source)[1]
  show('error at', found.lnum + 1 .. ',', 'byte', found.col)
  show('in the block:', completions(2, 2))
  show('after it:', completions(3, 0))

  vim.api.nvim_win_set_cursor(0, { 2, 3 })
  vim.lsp.buf.definition()
  await('jump', function() return vim.fn.line('.') ~= 2 end)
  show('defined at', vim.fn.expand('%') .. ':' .. vim.fn.line('.'))
  show('hover:', ask('hover', 2, 3).contents.value:match('print.-;'))

  vim.cmd('3substitute/+ +/+/')
  await('mending', function() return #vim.diagnostic.get(source) == 0 end)
  show('errors after mending:', #vim.diagnostic.get(source))

  vim.cmd('split say.lng')
  vim.fn.search('^Statement')
  vim.lsp.buf.rename('Command')
  await('renaming', function() return vim.bo.modified end)
  show('renamed:', vim.fn.getline(vim.fn.search('^Program')))
  ask('hover', 1, 1)
  show('errors in the language:', #vim.diagnostic.get(0))

  vim.cmd('%substitute/"+"/"plus"/')
  await('new error', function() return #vim.diagnostic.get(source) > 0 end)
  show('the source, after an unsaved edit of the language:', vim.diagnostic.get(source)[1].message:match('expected'))
end

local succeeded, fault = xpcall(session, debug.traceback)
io.stderr:write(fault or '')
vim.cmd(succeeded and 'quitall!' or 'cquit')
