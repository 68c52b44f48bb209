namespace X2Stream.Decode;

/// <summary>Why bytes are not a valid aligned-PER value: a transfer syntax error.</summary>
internal enum PerError : byte
{
    None,
    Truncated,
    OutOfRange,
    BadLength,
    BadCharacter,
    BadObjectIdentifier,
    IntegerTooLarge,
    TrailingBytes,
    TooDeep,
    TooLarge,
}

internal static class PerErrorText
{
    /// <summary>The reason in words. It never holds bytes of the PDU, which may be a key.</summary>
    public static string Describe(this PerError error) => error switch
    {
        PerError.None => "no error",
        PerError.Truncated => "a value runs past the end of its data",
        PerError.OutOfRange => "a value is outside the range of its type",
        PerError.BadLength => "a length is not valid",
        PerError.BadCharacter => "a string has a character outside its alphabet",
        PerError.BadObjectIdentifier => "an object identifier is not valid",
        PerError.IntegerTooLarge => "an integer needs more than 64 bits",
        PerError.TrailingBytes => "bytes follow the end of the value",
        PerError.TooDeep => "values are nested too deeply",
        _ => "fragmented values are too large to join",
    };
}
