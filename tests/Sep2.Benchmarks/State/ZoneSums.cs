namespace Sep2.Benchmarks.State;

/// <summary>What a zone's sites have posted as their DER's power. While posts are under way, its total is only known within bounds.</summary>
internal sealed class ZoneSums
{
    public Changes Sent { get; } = new();

    public Changes Acknowledged { get; } = new();

    /// <summary>The sums of all rises and of all falls. Neither ever goes down.</summary>
    internal sealed class Changes
    {
        private long _risesW;
        private long _fallsW;

        public (long RisesW, long FallsW) Read() => (Volatile.Read(ref _risesW), Volatile.Read(ref _fallsW));

        public void Add(int changeW) => Interlocked.Add(ref changeW > 0 ? ref _risesW : ref _fallsW, Math.Abs(changeW));
    }
}
