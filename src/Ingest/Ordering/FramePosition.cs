using X2Stream.Ingest.Captures;

namespace X2Stream.Ingest.Ordering;

/// <summary>
/// Where a <see cref="FrameSource"/> stands in its capture, for a checkpoint or to close it for a while.
/// </summary>
/// <param name="Reader">The place of the next record.</param>
/// <param name="Newest">The newest time so far.</param>
/// <param name="Previous">The time of the last frame.</param>
/// <param name="Unread">The frames that were read ahead, since their file may be gone when they are wanted.</param>
internal sealed record FramePosition(ReaderPosition Reader, long Newest, long Previous, List<StoredFrame> Unread);

internal sealed record StoredFrame(long Time, long Number, uint WireLength, int LinkType, byte[] Bytes);
