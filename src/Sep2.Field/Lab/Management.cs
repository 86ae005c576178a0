using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>The lab's own stand-in for the management channel: a profile's name on a line, answered by a line.</summary>
internal static class Management
{
    /// <summary>Any other answer is the reason for a failure.</summary>
    public const string Opened = "opened";

    /// <summary>For a whole call, including both of the gateway's handshakes.</summary>
    public static readonly TimeSpan Timeout = TimeSpan.FromMinutes(2);

    private const int MaxLine = 2000;

    public static async Task SendAsync(IDuplexPipe pipe, string line, CancellationToken cancel) =>
        await pipe.Output.WriteAsync(Encoding.UTF8.GetBytes(PeerText.Printable(line, MaxLine / 8) + "\n"), cancel);

    /// <returns>Null at the end of the call.</returns>
    public static async Task<string?> ReceiveAsync(IDuplexPipe pipe, CancellationToken cancel)
    {
        while (true)
        {
            var read = await pipe.Input.ReadAsync(cancel);
            if (read.Buffer.PositionOf((byte)'\n') is { } end)
            {
                var line = Encoding.UTF8.GetString(read.Buffer.Slice(0, end));
                pipe.Input.AdvanceTo(read.Buffer.GetPosition(1, end));
                return PeerText.Printable(line, MaxLine);
            }

            var length = read.Buffer.Length;
            pipe.Input.AdvanceTo(read.Buffer.Start, read.Buffer.End);
            if (read.IsCompleted || length > MaxLine)
            {
                return length == 0
                    ? null
                    : throw new TunnelException(
                        CloseKind.ConnectionLost,
                        "a line of the management call is cut short or too long"
                    );
            }
        }
    }
}
