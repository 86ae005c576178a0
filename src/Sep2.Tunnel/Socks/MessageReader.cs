using System.Buffers;
using System.IO.Pipelines;

namespace Sep2.Tunnel;

internal delegate int Parser<T>(ReadOnlySpan<byte> input, out T message);

/// <summary>Takes single SOCKS messages from a pipe, and leaves whatever follows them.</summary>
internal static class MessageReader
{
    /// <param name="name">What is awaited, for the reason where it does not come.</param>
    public static async Task<T> ReadAsync<T>(
        this PipeReader input,
        string name,
        Parser<T> parse,
        CancellationToken cancel
    )
    {
        while (true)
        {
            var read = await input.ReadAsync(cancel);
            var (length, heard) = (0, read.Buffer.Length);
            try
            {
                length = parse(
                    read.Buffer.Slice(0, Math.Min(heard, SocksMessages.MaxLength)).ToArray(),
                    out var message
                );
                if (length > 0)
                {
                    return message;
                }
            }
            finally
            {
                var end = read.Buffer.GetPosition(length);
                input.AdvanceTo(end, length > 0 ? end : read.Buffer.End);
            }

            if (read.IsCompleted)
            {
                throw heard == 0
                    ? new TunnelException(CloseKind.ClosedByPeer, $"the peer closed the connection before its {name}")
                    : new TunnelException(
                        CloseKind.BadSocksMessage,
                        $"the connection ended in the middle of the {name}"
                    );
            }
        }
    }

    /// <summary>The next byte, which stays in the pipe.</summary>
    public static async Task<byte> PeekAsync(this PipeReader input, string name, CancellationToken cancel)
    {
        var read = await input.ReadAtLeastAsync(1, cancel);
        byte? next = read.Buffer.IsEmpty ? null : read.Buffer.Slice(0, 1).ToArray()[0];
        input.AdvanceTo(read.Buffer.Start);
        return next
            ?? throw new TunnelException(CloseKind.ClosedByPeer, $"the peer closed the connection before its {name}");
    }
}
