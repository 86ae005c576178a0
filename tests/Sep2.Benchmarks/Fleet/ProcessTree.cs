using System.Globalization;

namespace Sep2.Benchmarks;

/// <summary>A process on this Linux machine, with all that its main thread has started.</summary>
internal class ProcessTree(long root)
{
    private const int TicksPerSecond = 100;

    /// <summary>With that of the processes that have ended, which the system adds to their parent's.</summary>
    public TimeSpan ProcessorTime => TimeSpan.FromSeconds((double)TicksOf(root) / TicksPerSecond);

    protected static long ParentOf(long process) => StatusOf(process)[1];

    private static long TicksOf(long process)
    {
        var ofChildren = File.ReadAllText($"/proc/{process}/task/{process}/children")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Sum(id => TicksOfChild(long.Parse(id, CultureInfo.InvariantCulture)));

        // The times in user and in system mode, of the process and then of its ended children.
        return ofChildren + StatusOf(process)[11..15].Sum();
    }

    private static long TicksOfChild(long process)
    {
        try
        {
            return TicksOf(process);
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
