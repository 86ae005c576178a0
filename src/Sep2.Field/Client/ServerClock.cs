namespace Sep2.Field;

/// <summary>The server's time, carried on by the monotonic clock. The machine's own is never set.</summary>
/// <param name="offset">How far the server was ahead of this machine when it was last asked.</param>
internal sealed class ServerClock(TimeProvider clock, TimeSpan offset)
{
    private Fix _fix = new(clock.GetUtcNow() + offset, clock.GetTimestamp());

    public DateTimeOffset Now => _fix.On(clock);

    public TimeSpan Offset => Now - clock.GetUtcNow();

    /// <param name="asked">When the request left, as a timestamp.</param>
    /// <returns>Whether the time moved.</returns>
    public bool Take(long seconds, long asked)
    {
        // The server's time lies within its whole second, plus as long as the answer took. Within that, ours is left alone.
        var earliest = Wire.TimeOf(seconds);
        var now = Now;
        var moved = now < earliest || now > earliest.AddSeconds(1) + clock.GetElapsedTime(asked);
        _fix = moved ? new(earliest.AddSeconds(0.5), clock.GetTimestamp()) : _fix;
        return moved;
    }

    private sealed record Fix(DateTimeOffset Time, long At)
    {
        public DateTimeOffset On(TimeProvider clock) => Time + clock.GetElapsedTime(At);
    }
}
