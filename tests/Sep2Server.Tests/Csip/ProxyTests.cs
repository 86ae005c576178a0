using Sep2.Pki;

namespace Sep2Server.Tests.Csip;

public sealed class ProxyTests
{
    private const string Listen = "--Devices:Proxy:Listen=127.0.0.1:0";

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_proxy_passes_the_clients_certificate_in_either_form(bool rfc9440)
    {
        await using var rig = await SocketRig.StartAsync(Listen, "--Devices:Proxy:Networks:0=127.0.0.1/32");
        var certificate = await RegisteredAsync(rig);

        var answer = await GetAsync(
            rig,
            ("Client-Cert", rfc9440 ? Rfc9440(certificate) : Uri.EscapeDataString(certificate.ToPem()))
        );

        Assert.Equal(certificate.Lfdi.ToString(), answer.Expect(200).Xml.Text("EndDevice/lFDI"));
    }

    [Fact]
    public async Task Nobody_but_a_configured_proxy_is_believed_and_not_on_the_TLS_port()
    {
        await using var rig = await SocketRig.StartAsync(Listen, "--Devices:Proxy:Networks:0=127.0.0.2/32");
        var header = Rfc9440(await RegisteredAsync(rig));

        (await GetAsync(rig, ("Client-Cert", header))).ExpectError(403, 1, "not one of this server's proxies");

        Assert.Equal(
            "0",
            (
                await rig.NewClient()
                    .SendAsync("GET", "/sep2/edev", null, request => request.Headers.Add("Client-Cert", header))
            ).Xml.Attr("all")
        );
    }

    [Fact]
    public async Task A_missing_doubled_misplaced_damaged_or_untrusted_certificate_is_refused()
    {
        await using var rig = await SocketRig.StartAsync(
            Listen,
            "--Devices:Proxy:Networks:0=127.0.0.1/32",
            "--Devices:Proxy:Header=X-SSL-Client-Cert"
        );
        var good = Rfc9440(await RegisteredAsync(rig));

        (await GetAsync(rig)).ExpectError(403, 1, "exactly one");
        (await GetAsync(rig, ("Client-Cert", good))).ExpectError(403, 1, "exactly one");
        (await GetAsync(rig, ("X-SSL-Client-Cert", good), ("X-SSL-Client-Cert", good))).Expect(400);
        (await GetAsync(rig, ("X-SSL-Client-Cert", good[..200] + ":"))).Expect(400);
        (await GetAsync(rig, ("X-SSL-Client-Cert", Rfc9440(rig.Pki.Issue("han", "self").Certificate)))).ExpectError(
            403,
            1,
            "refused"
        );
    }

    private static string Rfc9440(Certificate certificate) => $":{Convert.ToBase64String(certificate.Der.Span)}:";

    private static async Task<Certificate> RegisteredAsync(Rig rig)
    {
        var certificate = rig.Pki.Issue("device", "pv").Certificate;
        await rig.Api.CreateAsync("/devices", $$"""{"lfdi": "{{certificate.Lfdi}}"}""");
        return certificate;
    }

    private static Task<XmlAnswer> GetAsync(SocketRig rig, params (string Name, string Value)[] headers) =>
        rig.PlainClient(() => rig.AddressOf("Devices:Proxy:Listen"), default)
            .SendAsync("GET", "/sep2/edev", null, request =>
                Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value))
            );
}
