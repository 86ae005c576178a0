using System.Net;
using System.Net.Sockets;

namespace Sep2.Faults;

/// <summary>One node's way to the database. While it is cut, nothing passes and nothing is closed, as with a pulled cable.</summary>
internal sealed class Relay : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private volatile TaskCompletionSource? _cut;

    public Relay(int target)
    {
        _listener.Start();
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = CarryAsync(await _listener.AcceptTcpClientAsync(), target);
            }
        });
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public void Cut() => _cut = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Mend() => Interlocked.Exchange(ref _cut, null)?.SetResult();

    public void Dispose() => _listener.Dispose();

    private async Task CarryAsync(TcpClient accepted, int target)
    {
        using TcpClient node = accepted,
            database = new();
        node.NoDelay = database.NoDelay = true;
        await database.ConnectAsync(IPAddress.Loopback, target);
        await Task.WhenAny(
            CopyAsync(node.GetStream(), database.GetStream()),
            CopyAsync(database.GetStream(), node.GetStream())
        );
        await (_cut?.Task ?? Task.CompletedTask);
    }

    private async Task CopyAsync(Stream from, Stream to)
    {
        var buffer = new byte[16 << 10];
        while (await from.ReadAsync(buffer) is > 0 and var count)
        {
            await (_cut?.Task ?? Task.CompletedTask);
            await to.WriteAsync(buffer.AsMemory(0, count));
        }
    }
}
