namespace X2Stream.Decode;

internal enum NoteKind
{
    UnknownIe,
    UnknownProcedure,
    UnknownPduKind,
    UnknownEnumerationValue,
    UnknownAlternative,
    UnknownAddition,
    MisfitBoundIe,
    TrailingBytes,
}

/// <summary>Something in a decoded message that was stepped over or shown as hex.</summary>
/// <param name="Id">The IE id or procedure code, for the kinds that have one.</param>
internal readonly record struct DecodeNote(NoteKind Kind, int Id = -1);
