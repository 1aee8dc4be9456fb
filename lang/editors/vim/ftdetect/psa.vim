autocmd BufRead,BufNewFile *.psa,*.PSA setlocal filetype=psa
