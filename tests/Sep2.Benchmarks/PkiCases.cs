using System.Diagnostics;
using Sep2.Pki;

namespace Sep2.Benchmarks;

internal static class PkiCases
{
    /// <summary>Keys, certificates, records and the manifest, each synced to disk.</summary>
    public static Task BatchAsync(int count)
    {
        var scratch = Directory.CreateTempSubdirectory("sep2-benchmark-");
        try
        {
            var folder = new PkiFolder(scratch.FullName, TimeProvider.System);
            folder.Initialize();
            var (watch, cpu) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
            var rows = BatchList.Parse(
                $"id\n{string.Join('\n', Enumerable.Range(1, count).Select(number => $"pv-{number}"))}"
            );
            var result = new CertificateBatch(
                folder,
                "benchmark",
                new(folder, "device"),
                new(Path.Combine(scratch.FullName, "out"))
            ).Run(rows);
            Console.WriteLine(
                $"  {result.Issued:N0} certificates in {watch.Elapsed.TotalSeconds:F1} s (target: under 60), with {(Environment.CpuUsage.TotalTime - cpu).TotalSeconds:F1} s of CPU"
            );
            return Task.CompletedTask;
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}
