using System.Globalization;

namespace Sep2.Benchmarks;

/// <summary>All processes of a PostgreSQL on this Linux machine, so nothing else should use it during a measurement.</summary>
/// <param name="backend">The process of any session.</param>
internal sealed class PostgresProcesses(int backend)
{
    private const int TicksPerSecond = 100;

    private readonly long _postmaster = StatusOf(backend)[1];

    /// <summary>With that of the processes that have ended, which the system adds to their parent's.</summary>
    public TimeSpan ProcessorTime
    {
        get
        {
            var children = File.ReadAllText($"/proc/{_postmaster}/task/{_postmaster}/children")
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(id => long.Parse(id, CultureInfo.InvariantCulture));
            return TimeSpan.FromSeconds((double)children.Append(_postmaster).Sum(TicksOf) / TicksPerSecond);
        }
    }

    private static long TicksOf(long process)
    {
        try
        {
            // The times in user and in system mode, of the process and then of its ended children.
            return StatusOf(process)[11..15].Sum();
        }
        catch (IOException)
        {
            // It has just ended, and its parent is read last.
            return 0;
        }
    }

    /// <summary>The fields of proc_pid_stat(5) after the program's name.</summary>
    private static long[] StatusOf(long process)
    {
        var line = File.ReadAllText($"/proc/{process}/stat");
        return Array.ConvertAll(line[(line.LastIndexOf(')') + 2)..].Split(' '), field =>
            long.TryParse(field, out var number) ? number : 0
        );
    }
}
