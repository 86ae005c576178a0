using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>The baseline: a static file server with our certificate, our trust in devices and our cipher suite.</summary>
internal sealed class Nginx : IDisposable
{
    private readonly string _root;

    public Nginx(ServerProcess server)
    {
        _root = Directory.CreateDirectory(Path.Combine(server.Folder, "nginx")).FullName;
        using (var free = SocketListener.Bind(HostPort.Parse("127.0.0.1:0"), SocketType.Stream))
        {
            Address = HostPort.Of((IPEndPoint)free.LocalEndPoint!);
        }

        var pki = server.Pki.Location;
        File.WriteAllText(
            Path.Combine(_root, "nginx.conf"),
            $$"""
            daemon off; master_process off; pid nginx.pid;
            events { worker_connections 16000; }
            http {
              access_log off; etag off; server_tokens off; default_type application/sep+xml;
              client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
              open_file_cache max=8000 inactive=1h; open_file_cache_valid 1h; keepalive_requests 1000000000; keepalive_timeout 1h;
              server {
                listen {{Address}} ssl backlog=4096; root files;
                ssl_certificate {{pki}}/server.crt; ssl_certificate_key {{pki}}/server.key;
                ssl_verify_client on; ssl_verify_depth 3; ssl_client_certificate {{pki}}/serca.crt;
                ssl_protocols TLSv1.2; ssl_ciphers ECDHE-ECDSA-AES128-CCM8; ssl_ecdh_curve prime256v1;
                ssl_session_cache shared:sessions:50m; ssl_session_timeout 1h; ssl_session_tickets off;
              }
            }
            """
        );
        var program = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Append("/usr/sbin")
            .Select(folder => Path.Combine(folder, "nginx"))
            .FirstOrDefault(File.Exists)
            ?? throw new FileNotFoundException("The fleet cases need nginx. On Debian: apt-get install nginx-light");
        Process = Process.Start(program, ["-p", _root, "-c", "nginx.conf", "-e", "stderr"]);
    }

    public Process Process { get; }

    public HostPort Address { get; }

    /// <summary>Before the first request for it, since nginx keeps files open.</summary>
    public void Serve(string href, byte[] body)
    {
        var path = Path.Combine(_root, "files", href.Split('?')[0].TrimStart('/'));
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, body);
    }

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }
}
