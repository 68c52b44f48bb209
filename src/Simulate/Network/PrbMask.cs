namespace X2Stream.Simulate.Network;

/// <summary>Sets of PRBs as numbers whose lowest bit is PRB 0.</summary>
internal static class PrbMask
{
    /// <summary>Each sector keeps a third of the carrier for its edge UEs, inside the control channel's PRBs.</summary>
    public const int BandPrbs = 32, ControlPrbs = 2;

    public static UInt128 Control { get; } = Block(0, ControlPrbs) | Block(Cell.Prbs - ControlPrbs, ControlPrbs);

    public static int BandStart(Cell cell) => ControlPrbs + (cell.Sector * BandPrbs);

    public static UInt128 Block(int first, int count) => ((UInt128.One << count) - 1) << first;

    /// <summary>The first <paramref name="share"/> of a cell's own band, in steps of two PRBs.</summary>
    public static UInt128 OfBand(Cell cell, double share) =>
        Block(BandStart(cell), (int)(Math.Clamp(share, 0, 1) * BandPrbs) & ~1);

    /// <summary>Enumerates the PRBs of a set, lowest first.</summary>
    public struct Members(UInt128 mask)
    {
        private UInt128 _left = mask;

        public int Current { get; private set; }

        public readonly Members GetEnumerator() => this;

        public bool MoveNext()
        {
            Current = (int)UInt128.TrailingZeroCount(_left);
            _left &= _left - 1;
            return Current < Cell.Prbs;
        }
    }
}
