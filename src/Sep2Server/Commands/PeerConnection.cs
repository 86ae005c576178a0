using System.Net;
using System.Net.Sockets;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

/// <summary>Opens the connection of a command to a plant, and words its failure.</summary>
internal static class PeerConnection
{
    /// <param name="expected">What the user should check besides the address, such as "the station is running".</param>
    public static async Task<SocketConnection> OpenAsync(
        DnsEndPoint peer,
        TimeSpan wait,
        string expected,
        CancellationToken cancel
    )
    {
        try
        {
            return await SocketConnection.ConnectAsync(HostPort.Of(peer), wait, TimeProvider.System, cancel);
        }
        catch (TunnelException e)
        {
            var cause = (e.InnerException as SocketException)?.Message ?? $"no answer within {wait.TotalSeconds} s";
            throw new CommandException(
                $"Cannot connect to {peer.Host}:{peer.Port}: {cause}. Check the address, and that {expected}.",
                e
            );
        }
    }
}
