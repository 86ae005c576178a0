using System.Net;

namespace Sep2Server.Commands;

internal static class PeerAddress
{
    /// <summary>Reads <c>HOST</c> or <c>HOST:PORT</c>. An IPv6 address with a port stands in brackets.</summary>
    public static DnsEndPoint Parse(string text, int defaultPort)
    {
        var bracketed = Uri.CheckHostName(text) == UriHostNameType.IPv6 && !text.StartsWith('[') ? $"[{text}]" : text;
        return
            Uri.TryCreate($"tcp://{bracketed}", UriKind.Absolute, out var uri)
            && uri is { Host.Length: > 0, PathAndQuery: "/", UserInfo: "", Fragment: "", Port: not 0 }
            ? new(uri.IdnHost, uri.Port < 0 ? defaultPort : uri.Port)
            : throw new CommandException(
                $"'{text}' is no address. Give HOST or HOST:PORT, such as 127.0.0.1:{defaultPort}."
            );
    }
}
