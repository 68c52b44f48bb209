%% Times Erlang/OTP's asn1 on a file of X2AP PDUs, each behind its length as four big-endian bytes.
%% Prints the microseconds of one pass, and the number of PDUs that failed.
-module(decode_timer).
-export([main/1]).

main([Path]) ->
    {ok, Pdus} = file:read_file(Path),
    _WarmUp = decode_all(Pdus, 0),
    {Microseconds, Failures} = timer:tc(fun() -> decode_all(Pdus, 0) end),
    io:format("~b ~b~n", [Microseconds, Failures]),
    halt().

%% The PDUs stay in one binary outside the heap, so holding them costs the garbage collector nothing.
decode_all(<<Length:32, Pdu:Length/binary, Rest/binary>>, Failures) ->
    case 'X2AP':decode('X2AP-PDU', Pdu) of
        {ok, _} -> decode_all(Rest, Failures);
        {error, _} -> decode_all(Rest, Failures + 1)
    end;
decode_all(<<>>, Failures) ->
    Failures.
