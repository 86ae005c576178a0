using System.Net;
using Microsoft.AspNetCore.Http;
using Sep2.Pki;

namespace Sep2.Csip;

/// <summary>Takes a client's certificate from a proxy that ends TLS, and validates it as a handshake would.</summary>
/// <param name="Proxies">Whoever connects from here can claim any certificate.</param>
/// <param name="Header">Only this one is read: a client could add any other, which the proxy would pass on.</param>
public sealed record ProxyAccess(IReadOnlyList<IPNetwork> Proxies, string Header)
{
    public const string Rfc9440Header = "Client-Cert";

    private const string ChainHeader = "Client-Cert-Chain";
    private const int MaxChain = 8;

    internal Peer PeerOf(HttpContext http, ICertificateValidator validator)
    {
        var from = http.Connection.RemoteIpAddress;
        if (from is null || !Proxies.Any(proxy => proxy.Contains(from)))
        {
            throw Refused.Forbidden($"{from} is not one of this server's proxies.");
        }

        if (http.Request.Headers[Header] is not [{ Length: > 0 } leaf])
        {
            throw Refused.Forbidden($"The proxy must send exactly one {Header} header, with the client's certificate.");
        }

        // The chain proves nothing by itself, so it does not matter who added it.
        var issuers = http
            .Request.Headers[ChainHeader]
            .ToString()
            .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        List<Certificate> chain = [Read(leaf), .. issuers.Take(MaxChain).Select(Read)];
        return validator.Validate(chain) is { IsTrusted: false } verdict
            ? throw Refused.Forbidden($"The client's certificate is refused: {verdict.Cause}.")
            : new(chain[0].Lfdi, null);
    }

    // RFC 9440 has base64 between colons, and nginx's $ssl_client_escaped_cert has URL-encoded PEM.
    private static Certificate Read(string value)
    {
        try
        {
            if (value is [':', .. var base64, ':'])
            {
                return Certificate.FromDer(Convert.FromBase64String(base64));
            }

            return Certificate.ParsePem(Uri.UnescapeDataString(value)) is [var only]
                ? only
                : throw new FormatException("It holds several certificates.");
        }
        catch (FormatException unreadable)
        {
            throw Refused.Format($"The proxy's certificate header cannot be read. {unreadable.Message}");
        }
    }
}
