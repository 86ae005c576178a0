using System.Net;
using System.Net.Sockets;

namespace Sep2.Outbound;

/// <summary>Name resolution and dialling, which tests replace.</summary>
public interface INetwork
{
    Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancel);

    Task<Stream> DialAsync(IPEndPoint address, CancellationToken cancel);
}

public sealed class SystemNetwork : INetwork
{
    public Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancel) =>
        Dns.GetHostAddressesAsync(host, cancel);

    public async Task<Stream> DialAsync(IPEndPoint address, CancellationToken cancel)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(address, cancel);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
