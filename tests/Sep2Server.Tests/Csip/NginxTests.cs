using System.Diagnostics;
using System.Net.Sockets;

namespace Sep2Server.Tests.Csip;

public sealed class NginxTests
{
    private const string Nginx = "/usr/sbin/nginx";

    [Fact]
    public async Task The_manuals_configuration_serves_a_CCM_8_client_as_itself_whatever_header_it_sends()
    {
        Assert.SkipUnless(File.Exists(Nginx), "nginx is not installed.");
        await using var rig = await SocketRig.StartAsync(
            "--Devices:Proxy:Listen=127.0.0.1:0",
            "--Devices:Proxy:Networks:0=127.0.0.1/32"
        );
        var (own, other) = (rig.Pki.Issue("device", "own"), rig.Pki.Issue("device", "other"));
        await Task.WhenAll(
            new[] { own, other }.Select(device =>
                rig.Api.CreateAsync("/devices", $$"""{"lfdi": "{{device.Certificate.Lfdi}}"}""")
            )
        );
        var block = File.ReadAllText(Repository.PathOf("docs/reference/ieee2030-5.md"))
            .Split("```nginx")[1]
            .Split("```")[0]
            .Replace("127.0.0.1:9443", $"unix:{rig.Folder["nginx.sock"]}", StringComparison.Ordinal)
            .Replace("127.0.0.1:8480", $"{rig.AddressOf("Devices:Proxy:Listen")}", StringComparison.Ordinal)
            .Replace("data/", "", StringComparison.Ordinal);
        var folders = string.Concat(
            new[] { "client_body", "proxy", "fastcgi", "uwsgi", "scgi" }.Select(name => $"{name}_temp_path {name};")
        );
        File.WriteAllText(
            rig.Folder["nginx.conf"],
            $"daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {{}} http {{ access_log off; {folders} {block} }}"
        );

        using var nginx = Process.Start(
            new ProcessStartInfo(Nginx, ["-p", rig.Folder.Path, "-c", rig.Folder["nginx.conf"], "-e", "stderr"])
            {
                RedirectStandardError = true,
            }
        )!;
        try
        {
            // Its first line comes after it has bound the socket.
            Assert.Contains("[notice]", await nginx.StandardError.ReadLineAsync(), StringComparison.Ordinal);
            using var http = new HttpClient(
                new SocketsHttpHandler
                {
                    UseProxy = false,
                    SslOptions = rig.TlsOptions(own),
                    ConnectCallback = async (_, cancel) =>
                    {
                        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
                        await socket.ConnectAsync(new UnixDomainSocketEndPoint(rig.Folder["nginx.sock"]), cancel);
                        return new NetworkStream(socket, ownsSocket: true);
                    },
                }
            );
            http.DefaultRequestHeaders.Add("Client-Cert", Uri.EscapeDataString(other.Certificate.ToPem()));

            Assert.Equal(
                $"{own.Certificate.Lfdi}",
                XElement.Parse(await http.GetStringAsync("https://localhost/sep2/edev")).Text("EndDevice/lFDI")
            );
        }
        finally
        {
            nginx.Kill();
        }
    }
}
