using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Tunnel;

/// <summary>Copies bytes both ways, with back-pressure. The end of one direction is passed on, and so is a failure.</summary>
/// <param name="nearName">Names that end in the reason, such as "the controller".</param>
public sealed class Relay(string nearName, string farName, TimeProvider clock)
{
    /// <summary>Once one direction has ended, the other is cut after being silent for between one and two of these.</summary>
    public static readonly TimeSpan HalfClosedSilence = TimeSpan.FromMinutes(2);

    private readonly Direction _outward = new(nearName, farName);
    private readonly Direction _inward = new(farName, nearName);

    /// <summary>Awaited before each piece is passed on, with its size. For imitating a slow line.</summary>
    public Func<int, CancellationToken, Task>? Pace { get; init; }

    public int MaxPiece { get; init; } = int.MaxValue;

    /// <summary>On cancellation, tell neither end. Otherwise both are cut, so that neither takes it for the end of the data.</summary>
    public bool SilentOnCancel { get; init; }

    public long BytesFromNear => _outward.Bytes;

    public long BytesFromFar => _inward.Bytes;

    /// <summary>Runs until both directions have ended or one has failed.</summary>
    /// <exception cref="OperationCanceledException">The caller has cancelled.</exception>
    public async Task<CloseReason> RunAsync(IDuplexPipe near, IDuplexPipe far, CancellationToken cancel)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var outward = CopyAsync(near.Input, far.Output, _outward, stop.Token);
        var inward = CopyAsync(far.Input, near.Output, _inward, stop.Token);
        var first = await Task.WhenAny(outward, inward);
        var (ended, rest, second) = first == outward ? (_outward, _inward, inward) : (_inward, _outward, outward);
        var failure = await first ?? await FinishAsync(second, rest, ended);
        if (failure is null)
        {
            return new(CloseKind.ClosedByPeer, $"{ended.From} closed the connection");
        }

        await stop.CancelAsync();
        await second;
        if (!(SilentOnCancel && cancel.IsCancellationRequested))
        {
            var cut = new TunnelException(failure.Kind, failure.Detail);
            near.Output.Complete(cut);
            far.Output.Complete(cut);
        }

        cancel.ThrowIfCancellationRequested();
        return failure;
    }

    private async Task<CloseReason?> FinishAsync(Task<CloseReason?> copying, Direction rest, Direction ended)
    {
        while (true)
        {
            var before = rest.Bytes;
            try
            {
                return await copying.WaitAsync(HalfClosedSilence, clock);
            }
            catch (TimeoutException) when (rest.Bytes == before && !rest.IsWriting)
            {
                return new(
                    CloseKind.TimedOut,
                    $"{ended.From} closed the connection, and {rest.From} neither closed it nor sent more"
                );
            }
            catch (TimeoutException)
            {
                // Data is still flowing.
            }
        }
    }

    /// <returns>Null where the direction ended in good order.</returns>
    private async Task<CloseReason?> CopyAsync(
        PipeReader source,
        PipeWriter target,
        Direction direction,
        CancellationToken stop
    )
    {
        // Where both ends are always ready, this would never return to start the other direction.
        await Task.Yield();
        try
        {
            while (true)
            {
                direction.IsWriting = false;
                var read = await source.ReadAsync(stop);
                direction.IsWriting = true;
                var piece = read.Buffer.Slice(0, Math.Min(read.Buffer.Length, MaxPiece));
                var (length, isLast) = ((int)piece.Length, read.IsCompleted && piece.Length == read.Buffer.Length);
                try
                {
                    if (Pace is not null && length > 0)
                    {
                        await Pace(length, stop);
                    }

                    foreach (var segment in piece)
                    {
                        target.Write(segment.Span);
                    }
                }
                finally
                {
                    source.AdvanceTo(piece.End);
                }

                if (length > 0 && (await target.FlushAsync(stop)).IsCompleted)
                {
                    return new(CloseKind.ConnectionLost, $"{direction.To} takes no more data");
                }

                direction.Bytes += length;
                if (isLast)
                {
                    await target.CompleteAsync().AsTask().WaitAsync(stop);
                    return null;
                }
            }
        }
        catch (Exception e) when (e is IOException or OperationCanceledException)
        {
            var reason = CloseReason.Of(e);
            return reason with { Detail = $"{(direction.IsWriting ? direction.To : direction.From)}: {reason.Detail}" };
        }
    }

    private sealed class Direction(string from, string to)
    {
        public string From => from;

        public string To => to;

        public long Bytes
        {
            get => Volatile.Read(ref field);
            set => Volatile.Write(ref field, value);
        }

        public bool IsWriting
        {
            get => Volatile.Read(ref field);
            set => Volatile.Write(ref field, value);
        }
    }
}
