import { RESOURCE_OPTION_NAMES, type ResourceOptions } from '../../job/job-options.js';
import type { InputSource } from '../find/sources.js';
import { RUN_OPTION_NAMES } from '../option-lists.js';
import { openConversion, type Conversion, type Occasion } from './conversion.js';
import { picked, type ConvertOptions } from './options.js';

/** Opens a conversion, has `run` write it with the resources that the options give, and releases it. */
export async function withConversion<Result>(
  inputs: readonly InputSource[],
  options: ConvertOptions,
  occasion: Pick<Occasion, 'output'> & Partial<Occasion>,
  run: (conversion: Conversion, resources: ResourceOptions) => Promise<Result>,
): Promise<Result> {
  const conversion = await openConversion(inputs, options, {
    optionNames: RUN_OPTION_NAMES,
    signal: options.signal,
    ...occasion,
  });
  const { memory = options.memoryBudget, onProgress } = options;
  try {
    return await run(conversion, {
      ...picked<ResourceOptions>(options, RESOURCE_OPTION_NAMES),
      memoryBudget: memory,
      onProgress: onProgress && ((progress) => onProgress({ ...progress, shareRead: conversion.source.shareRead })),
    });
  } finally {
    await conversion.source.close();
  }
}
