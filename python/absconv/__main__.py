"""`python -m absconv`"""

from _absconv_command import main

main()
