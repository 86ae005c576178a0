using System.Diagnostics;

namespace Sep2.Faults;

/// <summary>A PgBouncer on loopback, with its default settings, in front of one database.</summary>
internal sealed class PgBouncer : IDisposable
{
    public const string Program = "/usr/sbin/pgbouncer";

    private readonly string _folder = Directory.CreateTempSubdirectory("sep2-pgbouncer-").FullName;
    private Process? _process;

    /// <param name="target">The database, as PgBouncer's settings name it: <c>host=127.0.0.1 port=5432</c>.</param>
    /// <param name="settings">Further lines for PgBouncer's settings.</param>
    public PgBouncer(string target, string user, params string[] settings)
    {
        File.WriteAllText(Path.Combine(_folder, "users"), $"\"{user}\" \"\"\n");
        File.WriteAllLines(
            SettingsFile,
            [
                "[databases]",
                $"* = {target}",
                "[pgbouncer]",
                "listen_addr = 127.0.0.1",
                $"listen_port = {Port}",
                "unix_socket_dir =",
                "auth_type = trust",
                $"auth_file = {Path.Combine(_folder, "users")}",
                .. settings,
            ]
        );
    }

    public int Port { get; } = Host.FreePort();

    private string SettingsFile => Path.Combine(_folder, "pgbouncer.ini");

    public async Task StartAsync()
    {
        // PgBouncer refuses to run as root.
        string[] arguments = [SettingsFile];
        if (Environment.IsPrivilegedProcess)
        {
            await Host.RunAsync("chown", "-R", "postgres", _folder);
            arguments = ["--user", "postgres", SettingsFile];
        }

        _process = Process.Start(new ProcessStartInfo(Program, arguments) { RedirectStandardError = true })!;
        var said = "";
        while (!said.Contains("process up", StringComparison.Ordinal))
        {
            said += await _process.StandardError.ReadLineAsync()
                ?? throw new InvalidOperationException($"PgBouncer did not start: {said}");
        }

        // Its log must not fill the pipe.
        _ = _process.StandardError.BaseStream.CopyToAsync(Stream.Null);
    }

    public void Kill()
    {
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _process = null;
    }

    public void Dispose()
    {
        Kill();
        Directory.Delete(_folder, recursive: true);
    }
}
