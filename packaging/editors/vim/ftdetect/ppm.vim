" Netpbm images share the extension.
autocmd BufNewFile,BufRead *.ppm if getline(1) !~# '^P[1-7]\($\|\s\+[0-9#]\)' | set filetype=ppm | endif
