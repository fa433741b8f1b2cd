# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_retromedia_global_optspecs
    string join \n h/help V/version
end

function __fish_retromedia_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_retromedia_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_retromedia_using_subcommand
    set -l cmd (__fish_retromedia_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c retromedia -n "__fish_retromedia_needs_command" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c retromedia -n "__fish_retromedia_needs_command" -s V -l version -d 'Print version'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "info" -d 'Describe files, and list the sounds inside them'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "play" -d 'Play files, or all that a folder holds'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "convert" -d 'Write each sound, song and video to a file of its own'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "encode" -d 'Write sounds in a game\'s format'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "extract" -d 'Write the members of archives and discs with their own bytes, unpacked'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "replace" -d 'Write a MIX, PAK, VIV, PBO, BAG or HOG anew, with some members replaced'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "open" -d 'Open a file in a media player, as a double-click does'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "thumbnail" -d 'Draw a frame of a video, or the waveform of a sound, as a PNG file'
complete -c retromedia -n "__fish_retromedia_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c retromedia -n "__fish_retromedia_using_subcommand info" -l names -d 'Also take names from this: XCC\'s database, a list, or a game\'s folder' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand info" -l json -d 'Print a JSON array with an object for each file'
complete -c retromedia -n "__fish_retromedia_using_subcommand info" -l members -d 'List every member of each archive instead, with its size and kind'
complete -c retromedia -n "__fish_retromedia_using_subcommand info" -s h -l help -d 'Print help'
complete -c retromedia -n "__fish_retromedia_using_subcommand play" -l entry -d 'Play only this sound or video: its number from 1, or its name' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand play" -l loops -d 'Repeat the file\'s loop this many more times (-1 for ever)' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand play" -l names -d 'Take names from this: XCC\'s database, a list, or a game\'s folder' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand play" -l soundfont -d 'The SF2 file that renders songs [default: $RETROMEDIA_SOUNDFONT, or the system\'s]' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand play" -l device -d 'The synthesizer for which XMI songs were written. With gm their instruments stay as stored' -r -f -a "auto\t''
gm\t''
mt32\t''"
complete -c retromedia -n "__fish_retromedia_using_subcommand play" -l videos -d 'Play each video of an archive in turn, instead of its sounds'
complete -c retromedia -n "__fish_retromedia_using_subcommand play" -l films -d 'The same as --videos'
complete -c retromedia -n "__fish_retromedia_using_subcommand play" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -s o -l output -d 'The folder to write to' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -s j -l jobs -d 'How many sounds and videos to work on at once [default: one per processor]' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l to -d 'The format for sounds. With it, songs are rendered as well as written as MIDI [default: wav]' -r -f -a "wav\t''
flac\t''
ogg\t''
mp3\t''
opus\t''"
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l loops -d 'Repeat the loop of each sound that has one this many more times' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l fade -d 'Fade out the end of each sound that has a loop' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l video -d 'The format for videos. With png each frame is a file, and none writes only their soundtracks' -r -f -a "mkv\t''
mp4\t''
webm\t''
gif\t''
png\t''
none\t''"
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l scale -d 'Enlarge each pixel of a video this many times [default: about 720 lines for mp4 and webm, else 1]' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l entry -d 'Convert only this sound or video: its number from 1, its name, or a pattern with * and ?. May be repeated' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l names -d 'Give files the real names of their sounds, in place of hashes and numbers' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l soundfont -d 'The SF2 file that renders songs [default: $RETROMEDIA_SOUNDFONT, or the system\'s]' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l device -d 'The synthesizer for which XMI songs were written. With gm their instruments stay as stored' -r -f -a "auto\t''
gm\t''
mt32\t''"
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -s f -l force -d 'Replace files that exist'
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l skip-existing -d 'Keep files that exist and write the rest, as after an interrupted run'
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l all -d 'Write everything: use real names, and copy the files that any player takes'
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l square-pixels -d 'Do not stretch a video to the shape that the game showed'
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l json -d 'Print a line of JSON for each output, and for each file that is left'
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -l dry-run -d 'Say what would be written, and write nothing'
complete -c retromedia -n "__fish_retromedia_using_subcommand convert" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -s o -l output -d 'The folder to write to' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -s j -l jobs -d 'How many sounds and videos to work on at once [default: one per processor]' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -l to -d 'The format to write' -r -f -a "aud\t''
voc\t''
wss\t''
asf\t''"
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -l codec -d 'For voc: pcm16 or pcm8. For wss: none, byte or nibble. For asf: xa, xa-revised or pcm [default: the first]' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -l rate -d 'Resample to this many Hz [default: the input\'s, or the nearest that the format holds]' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -l channels -d 'Mix to this many channels [default: the input\'s, up to 2]' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -s f -l force -d 'Replace files that exist'
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -l skip-existing -d 'Keep files that exist and write the rest, as after an interrupted run'
complete -c retromedia -n "__fish_retromedia_using_subcommand encode" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c retromedia -n "__fish_retromedia_using_subcommand extract" -s o -l output -d 'The folder to write to' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand extract" -s j -l jobs -d 'How many sounds and videos to work on at once [default: one per processor]' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand extract" -l entry -d 'Only this member: its name, its hash, a path through nested archives, or a pattern with * and ?. May be repeated' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand extract" -l names -d 'Also take names from this: XCC\'s database, a list, or a game\'s folder' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand extract" -s f -l force -d 'Replace files that exist'
complete -c retromedia -n "__fish_retromedia_using_subcommand extract" -l skip-existing -d 'Keep files that exist and write the rest, as after an interrupted run'
complete -c retromedia -n "__fish_retromedia_using_subcommand extract" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c retromedia -n "__fish_retromedia_using_subcommand replace" -s o -l output -d 'The archive to write, or a folder for it' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand replace" -l game -d 'Whose hash a new member of a MIX gets, where the archive does not show that' -r -f -a "cnc\t''
ra\t''
ts\t''
ra2\t''
yr\t''"
complete -c retromedia -n "__fish_retromedia_using_subcommand replace" -l names -d 'Also take names from this: XCC\'s database, a list, or a game\'s folder' -r -F
complete -c retromedia -n "__fish_retromedia_using_subcommand replace" -l raw -d 'Store each file as it is'
complete -c retromedia -n "__fish_retromedia_using_subcommand replace" -l add -d 'Add a member that is not there yet'
complete -c retromedia -n "__fish_retromedia_using_subcommand replace" -s f -l force -d 'Replace NEW if it exists, even if it is the archive itself'
complete -c retromedia -n "__fish_retromedia_using_subcommand replace" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c retromedia -n "__fish_retromedia_using_subcommand open" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c retromedia -n "__fish_retromedia_using_subcommand thumbnail" -s s -l size -d 'The longer side, in pixels' -r
complete -c retromedia -n "__fish_retromedia_using_subcommand thumbnail" -s h -l help -d 'Print help'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "info" -d 'Describe files, and list the sounds inside them'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "play" -d 'Play files, or all that a folder holds'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "convert" -d 'Write each sound, song and video to a file of its own'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "encode" -d 'Write sounds in a game\'s format'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "extract" -d 'Write the members of archives and discs with their own bytes, unpacked'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "replace" -d 'Write a MIX, PAK, VIV, PBO, BAG or HOG anew, with some members replaced'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "open" -d 'Open a file in a media player, as a double-click does'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "thumbnail" -d 'Draw a frame of a video, or the waveform of a sound, as a PNG file'
complete -c retromedia -n "__fish_retromedia_using_subcommand help; and not __fish_seen_subcommand_from info play convert encode extract replace open thumbnail help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
