namespace Sep2.Benchmarks;

internal static class Sizes
{
    /// <summary><c>SEP2_BENCHMARK_</c> and the name sets another size, for a quick run.</summary>
    public static int Of(string name, int standard) =>
        int.TryParse(Environment.GetEnvironmentVariable($"SEP2_BENCHMARK_{name}"), out var size) ? size : standard;
}
